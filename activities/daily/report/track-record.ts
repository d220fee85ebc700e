import { type Forecast, folderOf } from '../../../lib/forecasts/forecasts.ts';
import { scoreTiles } from '../../../lib/forecasts/score-tiles.ts';
import type { Score } from '../../../lib/forecasts/tracking.ts';
import { chart, type Html, html, section, table } from '../../../lib/report/html.ts';
import type { Store } from '../../../lib/store/store.ts';
import { count, counted, figure } from '../../../lib/wording.ts';
import { renderWithCharts } from './data.ts';

/** Writes `forecasts/NAME/index.html`. */
export async function saveTrackRecord(name: string, forecasts: Forecast[], store: Store): Promise<void> {
  const scores = forecasts.flatMap(({ score }) => score ?? []);
  const { date: latest } = forecasts[forecasts.length - 1];
  const content = html`<p class="links"><a href="${latest}/report.html">The latest, ${latest}</a></p>
${scores.length > 0 && errorSection(scores)}${daysSection(forecasts)}`;
  const days = forecasts.map(({ date, version, score }) => ({ date, version, ...score }));
  const page = await renderWithCharts(
    name,
    `${counted(forecasts.length, 'forecast')}, from ${forecasts[0].date} to ${latest}.`,
    'track record',
    content,
    { days },
  );
  await store.put(`${folderOf(name)}index.html`, Buffer.from(page));
}

function errorSection(scores: Score[]): Html {
  return section(
    'Error per day',
    "Each day's RMSE. A dashed line is a new version of the model.",
    scoreTiles(scores),
    chart('days'),
  );
}

function daysSection(forecasts: Forecast[]): Html {
  const anyStale = forecasts.some(({ dataAgeDays }) => dataAgeDays > 0);
  const rows = forecasts
    .toReversed()
    .map(({ date, version, score, dataAgeDays }) => [
      html`<a href="${date}/report.html">${date}</a>`,
      `${version}`,
      figure(score?.error),
      figure(score?.baseline),
      ...(anyStale ? [count(dataAgeDays)] : []),
    ]);
  const header = ['date', 'version', 'error', 'baseline', ...(anyStale ? ['days of data missing'] : [])];
  return section('Forecasts', 'A day is scored once its actual values have arrived.', table({ header, rows }));
}
