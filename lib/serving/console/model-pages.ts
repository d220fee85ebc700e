import { mapConcurrently } from '../../concurrently.ts';
import { messageOf } from '../../errors.ts';
import type { Version } from '../../registry/registry.ts';
import { lineChart } from '../../report/charts.ts';
import { type Html, html, section } from '../../report/html.ts';
import { describeScore } from '../../runs/tables.ts';
import { shellWord } from '../../shell.ts';
import { counted, moment } from '../../wording.ts';
import type { Line } from '../models/line.ts';
import { within } from '../patience.ts';
import { bodyOf } from '../routes/openapi.ts';
import type { Parts } from '../service.ts';
import { fromStore } from '../stored.ts';
import { badge, type Cell, command, link, modelPath, type Page, records, runPath } from './layout.ts';

const LOAD_PATIENCE_MS = 4000;

export async function modelsPage({ registry, lines }: Parts): Promise<Page> {
  const rowOf = async (name: string): Promise<{ cells: Cell[] }> => {
    const current = await registry.current(name);
    const shown = current ?? (await registry.versions(name)).at(-1);
    const line = lines.known(name);
    const fault = line && lines.faultOf(line);
    const state = current ? html`${current.version} ${fault && badge('failed', 'cannot be loaded')}` : 'none';
    return {
      cells: [link(modelPath(name), name), shown?.pipeline, state, ...(current ? factsOf(current) : ['', '', ''])],
    };
  };
  const rows = await fromStore(registry.names().then((names) => mapConcurrently(names, 16, rowOf)));
  const header = ['model', 'pipeline', 'current version', 'created (UTC)', 'score', 'data'];
  return {
    title: 'Models',
    tab: 'Models',
    lead: `${counted(rows.length, 'line')} of versions.`,
    refresh: 5,
    content: html`<section>${rows.length > 0 ? records(header, rows) : html`<p>Train one with ${command('run', 'series')}</p>`}</section>`,
  };
}

/** `origin` is the server's address, as the reader's browser has it. */
export async function modelPage(parts: Parts, name: string, origin: string): Promise<Page> {
  const { registry, lines, needsToken } = parts;
  const line = await lines.named(name);
  const [versions, current] = await fromStore(Promise.all([registry.versions(name), registry.currentNumber(name)]));
  const rowOf = async (own: Version): Promise<{ cells: Cell[] }> => {
    const standing = own.version === current ? 'current' : await registry.standings.of(own);
    const verdict = `${own.gate.passed ? 'Passed' : 'Refused'}: ${own.gate.reason}.`;
    return { cells: [link(runPath(own.runId), `v${own.version}`), badge(standing), ...factsOf(own), verdict] };
  };
  const rows = await fromStore(mapConcurrently(versions.toReversed(), 16, rowOf));
  const call = await within(LOAD_PATIENCE_MS, line.whenCurrent(), `${name} is still being loaded.`).then(
    () => html`<pre class="command">${curlFor(line, origin, needsToken)}</pre>`,
    (error: unknown) => html`<p class="warning">${messageOf(error)}</p>`,
  );
  const fault = line.current && lines.faultOf(line);
  const standing = current === undefined ? 'None is current.' : `Version ${current} is current.`;
  return {
    title: name,
    tab: 'Models',
    lead: `${counted(versions.length, 'version')} from the pipeline ${versions[0]?.pipeline ?? name}. ${standing}`,
    refresh: line.pending ? 2 : undefined,
    content: html`<div id="fault">${fault && html`<p class="error">${fault} Version ${line.current?.version} goes on serving.</p>`}</div>
${section('Predict', line.current ? 'The values are an example. Put your own in their place.' : '', call)}
${scoreChart(versions)}
${section(
  'Versions',
  '',
  html`<p class="note">Each links to the run that trained it. To make another current: ${command('promote', name, 'VERSION')}</p>`,
  records(['version', 'standing', 'created (UTC)', 'score', 'data', 'gate'], rows),
)}`,
  };
}

function factsOf({ createdAt, best, measure, metrics, data, simulated }: Version): Cell[] {
  return [
    html`<time>${moment(createdAt)}</time>`,
    html`<time>${measure.name} ${describeScore(measure.name, metrics[best]?.[measure.name])}</time> <span class="note">${best}</span>`,
    simulated
      ? 'simulated'
      : data && html`<time>${data.from.slice(0, 10)}</time> to <time>${data.to.slice(0, 10)}</time>`,
  ];
}

/** Only the versions with the latest one's measure can share its axis. */
function scoreChart(versions: Version[]): Html | false {
  const measure = versions.at(-1)?.measure;
  const alike = versions.filter((own) => own.measure.name === measure?.name);
  if (!measure || alike.length < 2) return false;
  const scoresOf = (modelOf: (version: Version) => string): number[] =>
    alike.map((own) => own.metrics[modelOf(own)]?.[measure.name] ?? Number.NaN);
  return section(
    'Score over time',
    `Each version's ${measure.name} on its own test rows, by when it was created (UTC). ${measure.better === 'lower' ? 'Lower' : 'Higher'} is better.`,
    lineChart({
      x: alike.map(({ createdAt }) => createdAt),
      series: { model: scoresOf(({ best }) => best), baseline: scoresOf(() => 'baseline') },
      yLabel: measure.name,
      markers: true,
    }),
  );
}

function curlFor({ name, current }: Line, origin: string, needsToken: boolean): string {
  return [
    `curl ${shellWord(`${origin}/v1/models/${name}:predict`)}`,
    ...(needsToken ? ['-H "Authorization: Bearer $HEADRACE_TOKEN"'] : []),
    "-H 'Content-Type: application/json'",
    `-d ${shellWord(JSON.stringify(current && bodyOf(current.signature)))}`,
  ].join(' \\\n  ');
}
