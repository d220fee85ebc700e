import type { StepRecord } from '../runs/log.ts';
import type { RowCounts, StoredResult } from '../runs/result.ts';
import { describePublication, scoreTable, stepTable } from '../runs/tables.ts';
import { count, percent } from '../wording.ts';
import type { ReportBody } from './body.ts';
import { Html, html, section, table } from './html.ts';
import { STYLE } from './style.ts';

const MOST_STEPS = 500;
const POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'; script-src 'unsafe-inline'";

/** A run's report. */
export function renderPage(body: ReportBody, result: StoredResult, steps: StepRecord[]): string {
  const { metrics, best, published, warnings } = result;
  const scores =
    metrics &&
    section(
      'Scores',
      Object.keys(metrics).length > 2
        ? 'On the test rows. The best model was chosen on validation data, before them.'
        : 'On the test rows.',
      table(scoreTable(metrics, best)),
      published && html`<p class="${published.promoted ? 'passed' : 'warning'}">${describePublication(published)}</p>`,
    );
  const before = html`${warnings.map((warning) => html`<p class="warning">${warning}</p>`)}
${scores}
${result.preview && section(result.model ? 'Forecast' : 'Result', '', table(result.preview))}`;
  return renderShell(
    body,
    result.runId,
    before,
    html`${result.rows.read > 0 && rowsSection(result.rows)}${stepsSection(result, steps)}`,
  );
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

function rowsSection({ read, kept, dropped }: RowCounts): Html {
  const rows = Object.entries(dropped).map(([reason, n]) => [reason, count(n), percent(n / read, 2)]);
  const note = `${count(read)} rows were read and ${kept === read ? 'all' : count(kept)} were kept.`;
  return section('Rows dropped', note, rows.length > 0 && table({ header: ['reason', 'rows', 'share'], rows }));
}

function stepsSection({ runId, steps: tally }: StoredResult, steps: StepRecord[]): Html {
  const note = `${count(tally.ran)} ran and ${count(tally.cached)} came from the cache. headrace show ${runId} lists them all.`;
  return section('Steps', note, table(stepTable(steps.slice(0, MOST_STEPS))));
}
