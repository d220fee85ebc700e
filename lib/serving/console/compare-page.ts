import { html, section } from '../../report/html.ts';
import { compareRuns } from '../../runs/compare.ts';
import { findRun } from '../routes/files.ts';
import type { Parts } from '../service.ts';
import { command, link, type Page, records, runPath } from './layout.ts';
import { statusOf } from './status.ts';

const MOST_RUNS = 12;

export async function comparePage({ store, temporal }: Parts, asked: string[]): Promise<Page> {
  const runIds = [...new Set(asked)];
  if (runIds.length < 2 || runIds.length > MOST_RUNS) {
    const content = html`<p class="warning">Tick from 2 to ${MOST_RUNS} runs in ${link('/', 'the list of runs')}.</p>`;
    return { title: 'Compare', tab: 'Runs', content };
  }
  const [engine, ...runs] = await Promise.all([temporal(), ...runIds.map((runId) => findRun(runId, store))]);
  const { tables } = compareRuns(runs.map((run) => ({ ...run, status: statusOf(run, engine) })));
  // An id is too long for a heading, so each run goes by a letter.
  const letters = runIds.map((_, at) => `run ${String.fromCharCode(65 + at)}`);
  const ids = {
    cells: ['id', ...runIds.map((runId) => html`<span class="long">${link(runPath(runId), runId)}</span>`)],
  };
  const sections = tables.map(({ title, note, table: { header, rows } }, index) => {
    const lines = rows.map((row) => ({ cells: row.map((cell) => cell && html`<span class="long">${cell}</span>`) }));
    const body = rows.length > 0 && records([header[0], ...letters], index === 0 ? [ids, ...lines] : lines);
    return section(title, note, html`<div class="even">${body}</div>`);
  });
  return { title: 'Compare', tab: 'Runs', lead: command('compare', ...runIds), content: html`${sections}` };
}
