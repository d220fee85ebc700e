import { type Forecast, folderOf } from '../../../lib/forecasts/forecasts.ts';
import { mean } from '../../../lib/ml/statistics.ts';
import { chart, html, section, table, tiles } from '../../../lib/report/html.ts';
import type { Store } from '../../../lib/store/store.ts';
import { count, counted, figure } from '../../../lib/wording.ts';
import { renderWithCharts } from './data.ts';

/** Writes `forecasts/NAME/index.html`. */
export async function saveTrackRecord(name: string, forecasts: Forecast[], store: Store): Promise<void> {
  const scores = forecasts.flatMap(({ score }) => score ?? []);
  const rows = forecasts
    .toReversed()
    .map(({ date, version, score, dataAgeDays }) => [
      date,
      `${version}`,
      figure(score?.error),
      figure(score?.baseline),
      dataAgeDays > 0 ? `${dataAgeDays}` : '',
    ]);
  const { date: latest } = forecasts[forecasts.length - 1];
  const content = html`${section(
    'Error per day',
    "Each day's RMSE, once its actual values have arrived. A dashed line is a new version of the model.",
    tiles([
      ['Mean error', figure(mean(scores.map(({ error }) => error)))],
      ["The baseline's", figure(mean(scores.map(({ baseline }) => baseline)))],
      [
        'Days ahead of it',
        `${count(scores.filter(({ error, baseline }) => error < baseline).length)} of ${count(scores.length)}`,
      ],
    ]),
    scores.length > 0 && chart('days'),
  )}${section('Forecasts', '', html`<p><a href="${latest}/report.html">The latest, ${latest}</a></p>`, table({ header: ['date', 'version', 'error', 'baseline', 'days of data missing'], rows }))}`;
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
