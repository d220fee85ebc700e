import { duration } from '../../duration.ts';
import { type Html, html } from '../../report/html.ts';
import { count, counted, moment } from '../../wording.ts';
import { waitAtMost } from '../patience.ts';
import type { Parts } from '../service.ts';
import { fromStore } from '../stored.ts';
import { badge, type Cell, command, link, modelPath, type Page, records, runPath } from './layout.ts';
import type { RunSummary } from './run-index.ts';
import { heldVersion, statusOf, temporalUrl } from './status.ts';

const RUNS_A_PAGE = 50;
/** After this, the page shows the runs that have been read, and says so. */
const PATIENCE_MS = 800;
const STATUSES = ['running', 'awaiting approval', 'interrupted', 'completed', 'failed', 'cancelled'];
const FILTERS = ['q', 'pipeline', 'status', 'kind', 'from', 'to'] as const;

type Filters = Partial<Record<(typeof FILTERS)[number], string>>;
type Shown = Omit<RunSummary, 'status'> & { status: string };

export async function runsPage({ runs, registry, temporal }: Parts, query: Record<string, string>): Promise<Page> {
  const reading = fromStore(runs.refresh());
  const [engine] = await Promise.all([temporal(), Promise.race([reading, waitAtMost(PATIENCE_MS, reading)])]);
  if (!runs.isListed) await Promise.race([reading, waitAtMost(10 * PATIENCE_MS, reading)]);
  const filters: Filters = Object.fromEntries(FILTERS.flatMap((key) => (query[key] ? [[key, query[key].trim()]] : [])));
  const asking = runs.all.filter((run) => run.approvalOf && statusOf(run, engine) === 'running');
  const held = await fromStore(Promise.all(asking.map((run) => heldVersion(run, registry))));
  const stateOf = (run: RunSummary): string =>
    held[asking.indexOf(run)] ? 'awaiting approval' : statusOf(run, engine);
  const found = runs.all.filter((run) => matches(run, stateOf(run), filters));
  const pages = Math.max(1, Math.ceil(found.length / RUNS_A_PAGE));
  const page = Math.min(pages, Math.max(1, Math.floor(Number(query.page)) || 1));
  const shown = found.slice((page - 1) * RUNS_A_PAGE, page * RUNS_A_PAGE);
  const turnTo = (other: number, text: string): Cell =>
    other >= 1 && other <= pages && link(`/?${new URLSearchParams({ ...filters, page: String(other) })}`, text);

  const uiUrl = temporalUrl(engine);
  const isReading = runs.unread > 0 || !runs.isListed;
  const rows = shown.map((run) => ({
    id: `run-${run.runId}`,
    cells: cellsOf({ ...run, status: stateOf(run) }),
  }));
  const list = html`<form action="/console/compare">
${records(['run', 'status', 'started (UTC)', 'took#', 'model', 'score, or error'], rows)}
<div class="bar"><button>Compare the ticked runs</button>
<p class="links">${turnTo(page - 1, 'Newer')}${pages > 1 && html`<span>Page ${count(page)} of ${count(pages)}</span>`}${turnTo(page + 1, 'Older')}</p></div>
</form>`;
  const empty =
    runs.all.length > 0
      ? html`No run fits these filters. ${link('/', 'Show all')}`
      : html`Start one with ${command('run', 'series')}`;
  const total = found.length === runs.all.length ? '' : `${count(found.length)} of `;
  return {
    title: 'Runs',
    tab: 'Runs',
    lead: html`${total}${counted(runs.all.length, 'run')}.${isReading && ` ${count(runs.unread)} more are still being read.`} ${uiUrl && link(uiUrl, 'Start or cancel one in the Temporal UI')}`,
    refresh: isReading ? 1 : 3,
    content: html`<section id="filters">${filterForm(filters, runs.all)}</section>
<section id="runs">${rows.length > 0 ? list : html`<p>${empty}</p>`}</section>`,
  };
}

function matches(run: RunSummary, status: string, { q, pipeline, kind, from, to, ...filters }: Filters): boolean {
  const day = run.startedAt.slice(0, 10);
  if ((filters.status && filters.status !== status) || (pipeline && pipeline !== run.pipeline)) return false;
  if ((kind && kind !== run.kind) || (from && day < from) || (to && day > to)) return false;
  return !q || `${run.runId}\n${run.model?.name ?? ''}\n${run.error ?? ''}`.toLowerCase().includes(q.toLowerCase());
}

function filterForm(filters: Filters, all: RunSummary[]): Html {
  const choice = (label: string, key: keyof Filters, values: Iterable<string>): Html => {
    const options = [...new Set([...values, filters[key] ?? ''])]
      .filter(Boolean)
      .map((value) => html`<option ${value === filters[key] && html`selected`}>${value}</option>`);
    return html`<label>${label}<select name="${key}"><option value="">any</option>${options}</select></label>`;
  };
  const field = (label: string, key: keyof Filters, type: string): Html =>
    html`<label>${label}<input type="${type}" name="${key}" value="${filters[key] ?? ''}"></label>`;
  return html`<form class="filters" action="/" role="search">
${field('Id, model or error', 'q', 'search')}
${choice('Pipeline', 'pipeline', [...new Set(all.map(({ pipeline }) => pipeline))].sort())}
${choice('Status', 'status', STATUSES)}
${choice('Kind', 'kind', ['run', 'predict'])}
${field('From', 'from', 'date')}${field('To', 'to', 'date')}
<button>Filter</button></form>`;
}

function cellsOf({ runId, status, startedAt, endedAt, model, score, error }: Shown): Cell[] {
  const end = status === 'running' || status === 'awaiting approval' ? Date.now() : Date.parse(endedAt ?? '');
  return [
    html`<span class="pick long"><input type="checkbox" name="run" value="${runId}" aria-label="Compare ${runId}">${link(runPath(runId), runId)}</span>`,
    badge(status),
    html`<time>${moment(startedAt)}</time>`,
    Number.isFinite(end) && duration(end - Date.parse(startedAt)),
    model &&
      html`${link(modelPath(model.name), `${model.name} v${model.version}`)}${model.setback && ` (${model.setback})`}`,
    error ? html`<span class="long">${error}</span>` : score,
  ];
}
