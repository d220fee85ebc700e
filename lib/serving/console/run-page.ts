import { duration } from '../../duration.ts';
import type { Version } from '../../registry/registry.ts';
import { type Html, html, section, table } from '../../report/html.ts';
import { describeStep } from '../../runs/failure.ts';
import { RunLog, type RunRecord, type RunStatus, type StepFailure } from '../../runs/log.ts';
import { describeParam, paramsIn } from '../../runs/params.ts';
import { type StoredResult, setbackOf } from '../../runs/result.ts';
import { describeVerdict, scoreTable } from '../../runs/tables.ts';
import { count, moment } from '../../wording.ts';
import { filePath, findRun } from '../routes/files.ts';
import type { Parts } from '../service.ts';
import { fromStore } from '../stored.ts';
import { drawGraph, type GraphEdge, type GraphNode } from './graph.ts';
import { badge, type Cell, command, facts, link, modelPath, type Page } from './layout.ts';
import type { Lineages } from './lineage.ts';
import { describeStage, drawTimeline, nodeOf } from './stage-views.ts';
import { type Edge, type Stage, stagesOf } from './stages.ts';
import { approvalOf, heldVersion, statusOf, temporalUrl } from './status.ts';

/** A running run that shows no sign of life for this long is pointed out. */
const QUIET_MS = 90_000;
const MOST_FAILURES = 10;
/** These start other runs, whose ids begin with their own. */
const PARENTS = ['dailyForecast', 'backfill'];

export async function runPage(parts: Parts, lineages: Lineages, runId: string): Promise<Page> {
  const log = new RunLog(parts.store);
  const [run, engine] = await Promise.all([findRun(runId, parts.store), parts.temporal()]);
  const status = statusOf(run, engine);
  const isRunning = status === 'running';
  // Pulses are read first, so that a step which ends meanwhile is among one or the other.
  const pulses = run.result ? [] : await fromStore(log.pulsesOf(runId));
  const [items, failures, held] = await fromStore(
    Promise.all([
      lineages.itemsOf(runId),
      run.result ? [] : log.failuresOf(runId),
      heldVersion({ ...run, approvalOf: approvalOf(run) }, parts.registry),
    ]),
  );
  const now = Date.now();
  const { stages, edges } = stagesOf({ items, pulses, failures, status, now });
  const from = Date.parse(run.startedAt);
  const lastSign = Math.max(from, ...stages.map(({ to }) => to));
  const to = run.endedAt ? Math.max(lastSign, Date.parse(run.endedAt)) : isRunning ? Math.max(now, lastSign) : lastSign;

  const { result } = run;
  const uiUrl = temporalUrl(engine, runId);
  const files = Object.values(result?.files ?? {}).map(({ name }) => link(filePath(runId, name), name));
  const params = [...paramsIn(run.input)].map(([key, value]): [string, Cell] => [key, describeParam(value)]);
  const isParent = PARENTS.includes(run.pipeline);
  const graph = graphOf(stages, edges, isParent ? undefined : publishNode(result, held));
  return {
    title: runId,
    tab: 'Runs',
    lead: html`${badge(held && isRunning ? 'awaiting approval' : status)} · ${link(`/?${new URLSearchParams({ pipeline: run.pipeline })}`, run.pipeline)} ${run.kind} · started ${moment(run.startedAt)} UTC · ${duration(to - from)}`,
    refresh: isRunning ? 1 : status === 'completed' ? undefined : 5,
    content: html`<p class="links" id="links">${files}${isParent && link(`/?${new URLSearchParams({ q: `${runId}-` })}`, 'The runs that it started')}${uiUrl && link(uiUrl, 'Open in the Temporal UI')}</p>
<div id="notices">${noticeOf(runId, status, held, now - lastSign)}${errorsOf(run, failures)}${result?.warnings.map((warning) => html`<p class="warning">${warning}</p>`)}</div>
<div class="columns" id="stages">${
      stages.length > 0
        ? html`${graph}<div>${section('Timeline', '', drawTimeline(stages, { from, to }))}${section('Stages', '', stages.map(describeStage))}</div>`
        : section('Graph', isRunning ? 'No step has begun yet.' : 'No step is on record.')
    }</div>
<div id="result">${result && resultOf(result)}</div>
${section('Parameters', params.length === 0 ? 'None was given.' : '', facts(params))}`,
  };
}

/** Publishing is no step, so the lineage does not have it. */
function publishNode(result: StoredResult | undefined, held: Version | undefined): GraphNode | undefined {
  const version = result?.published ?? held;
  if (!version) return undefined;
  const setback = setbackOf(result?.published);
  const state = held ? 'awaiting approval' : (setback ?? 'done');
  const stateText = held ? 'waiting' : (setback ?? (result?.published?.promoted ? 'promoted' : 'stored'));
  return {
    name: 'publish',
    state,
    stateText,
    detail: `version ${version.version}`,
    isFolded: false,
    href: held ? '#notices' : '#result',
  };
}

function graphOf(stages: Stage[], edges: Edge[], publish: GraphNode | undefined): Html {
  const lines: GraphEdge[] = edges.map(({ from, to, isData }) => ({
    from: stages.indexOf(from),
    to: stages.indexOf(to),
    isData,
  }));
  const ends = [...stages.keys()].filter((index) => publish && !lines.some(({ from }) => from === index));
  lines.push(...ends.map((from) => ({ from, to: stages.length, isData: false })));
  return section(
    'Graph',
    '',
    stages.length > 0 && drawGraph([...stages.map(nodeOf), publish ?? []].flat(), lines),
    lines.some(({ isData }) => !isData) &&
      html`<p class="note legend">A solid line carries results, and a dashed one shows order.</p>`,
  );
}

function noticeOf(runId: string, status: RunStatus, held: Version | undefined, quietMs: number): Cell {
  const notice = (text: Html): Html => html`<p class="warning">${text}</p>`;
  const resume = command('resume', runId);
  if (status === 'completed') return false;
  if (status === 'interrupted') return notice(html`No worker is left to run it. To go on: ${resume}`);
  if (status !== 'running') return html`<p class="note">To go on from its finished steps: ${resume}</p>`;
  if (held)
    return notice(
      html`Version ${held.version} of ${held.name} waits for a person: ${held.gate.reason}. Answer with ${command('approve', runId)} or ${command('reject', runId)}`,
    );
  if (quietMs > QUIET_MS)
    return notice(
      html`No step has run for ${duration(quietMs)}. It may be waiting for a worker. If it was stopped: ${resume}`,
    );
  return html`<p class="note">To stop it: ${command('cancel', runId)}</p>`;
}

/** The run's own error, then those of other items. Each names its place in the code or in the file. */
function errorsOf({ error }: RunRecord, failures: StepFailure[]): Html {
  const others = failures.filter((failure) => !error?.includes(failure.error.replace(/ \(at .*\)$/, '')));
  const texts = others
    .slice(0, MOST_FAILURES)
    .map(({ step, label, attempt, error }) => `${describeStep(step, label)} failed, on attempt ${attempt}: ${error}`);
  const more =
    others.length > MOST_FAILURES &&
    html`<p class="note">${count(others.length - MOST_FAILURES)} more items have failed.</p>`;
  return html`${[error ?? [], texts].flat().map((text) => html`<pre class="error">${text}</pre>`)}${more}`;
}

function resultOf({ metrics, best, published, model, rows, steps, preview, device }: StoredResult): Html {
  const used = published ?? model;
  const dropped = Object.entries(rows?.dropped ?? {}).map(([reason, n]) => `${count(n)} dropped: ${reason}`);
  return section(
    'Result',
    '',
    facts([
      ['model', used && link(modelPath(used.name), `${used.name}, version ${used.version}`)],
      // Another version may be current by now.
      ['gate', published && `When the run ended, it was ${describeVerdict(published)}`],
      ['rows', rows?.read > 0 && [`${count(rows.read)} read`, `${count(rows.kept)} kept`, ...dropped].join('; ')],
      ['steps', `${count(steps.ran)} ran, and ${count(steps.cached)} came from the cache`],
      ['device', device],
    ]),
    metrics && html`<h3>Scores on the test rows</h3>${table(scoreTable(metrics, best))}`,
    preview && table(preview),
  );
}
