import type { StepRecord } from '../runs/log.ts';
import type { RowCounts, StoredResult } from '../runs/result.ts';
import { describePublication, scoreTable, stepTable } from '../runs/tables.ts';
import { count, percent, type TextTable } from '../wording.ts';
import type { ReportBody } from './body.ts';
import { Html, html, section, table, tiles } from './html.ts';
import { fileLinks, filesSection, type Param, paramsSection } from './run-facts.ts';
import { STYLE } from './style.ts';

const MOST_STEPS = 500;
const POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'; script-src 'unsafe-inline'";

/** What the usual measures mean, for a reader who has not met them. */
const MEANINGS = new Map([
  ['rmse', 'the root of the mean squared error'],
  ['mae', 'the mean absolute error'],
  ['mpe', 'the mean of |error| ÷ actual, where that is not zero'],
  ['mase', "the mean absolute error over the series' usual change from one season to the next"],
  ['r2', 'the share of the variance that is explained'],
  ['macroF1', "the mean of the classes' F1 scores"],
  ['logLoss', 'the mean of −log(the probability given to the actual class)'],
  ['recallAt1', 'the share of queries whose true nearest neighbour is the first result'],
  ['recallAt10', 'the share that have it among the first 10'],
  ['recallAt100', 'among the first 100'],
]);

/** A run's report. The result's files are saved beside it. */
export function renderPage(body: ReportBody, result: StoredResult, steps: StepRecord[], params: Param[]): string {
  const { preview, warnings } = result;
  const files = Object.values(result.files);
  const before = html`${fileLinks(files)}${warnings.map((warning) => html`<p class="warning">${warning}</p>`)}
${scoresSection(result)}
${preview && preview.rows.length > 0 && section(result.model ? 'Forecast' : 'Result', '', table(preview))}`;
  const after = [
    result.rows.read > 0 && rowsSection(result.rows),
    paramsSection('Parameters', '', params),
    filesSection(files),
    steps.length > 0 && stepsSection(result, steps),
  ];
  return renderShell(body, result.runId, before, html`${after}`);
}

/** One HTML file that needs nothing from the network. */
export function renderShell(body: ReportBody, note: string, before?: Html, after?: Html): string {
  const data = new Html((body.data ?? 'null').replaceAll('<', '\\u003c'));
  const script = new Html((body.script ?? '').replace(/<(\/script|!--)/gi, '\\x3c$1'));
  return html`<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="${POLICY}">
<title>${body.title}</title>
<style>${new Html(STYLE)}</style>
</head>
<body>
<header><p class="note">Headrace · ${note}</p><h1>${body.title}</h1><p>${body.summary}</p></header>
<main>
${before}
${new Html(body.markup)}
${after}
</main>
<script id="data" type="application/json">${data}</script>
<script>${script}</script>
</body>
</html>
`.markup;
}

function scoresSection({ metrics, best, published }: StoredResult): Html | false {
  if (!metrics) return false;
  const scores = scoreTable(metrics, best);
  const meanings = scores.header.flatMap((name) => (MEANINGS.has(name) ? `${name}: ${MEANINGS.get(name)}` : []));
  return section(
    'Scores',
    scores.rows.length > 2
      ? 'On the test rows. The best model was chosen on validation data, before them.'
      : 'On the test rows.',
    table(scores),
    meanings.length > 0 && html`<p class="note">${meanings.join('; ')}.</p>`,
    published && html`<p class="${published.promoted ? 'passed' : 'warning'}">${describePublication(published)}</p>`,
  );
}

function rowsSection({ read, kept, dropped }: RowCounts): Html {
  const rows = Object.entries(dropped).map(([reason, n]) => [reason, count(n), percent(n / read, 2)]);
  return section(
    'Rows',
    '',
    tiles([
      ['read', count(read)],
      ['kept', count(kept)],
      ['dropped', count(read - kept)],
    ]),
    rows.length > 0 && table({ header: ['reason for dropping', 'rows', 'share'], rows }),
  );
}

function stepsSection({ runId, steps: tally }: StoredResult, steps: StepRecord[]): Html {
  const note = `${count(tally.ran)} ran and ${count(tally.cached)} came from the cache. The command "headrace show ${runId}" lists them all.`;
  return section('Steps', note, table(withoutBlankColumns(stepTable(steps.slice(0, MOST_STEPS)))));
}

function withoutBlankColumns({ header, rows }: TextTable): TextTable {
  const isUsed = header.map((_, column) => rows.some((row) => row[column] !== ''));
  const used = (cells: string[]): string[] => cells.filter((_, column) => isUsed[column]);
  return { header: used(header), rows: rows.map(used) };
}
