import type { Forecast } from '../../../lib/forecasts/forecasts.ts';
import type { Row } from '../../../lib/forecasts/tracking.ts';
import { chart, html, section, table } from '../../../lib/report/html.ts';
import { count, figure } from '../../../lib/wording.ts';
import { renderWithCharts } from './data.ts';

const MOST_ROWS = 500;

export function renderDay({ name, date, version, runId, warnings }: Forecast, rows: Row[]): Promise<string> {
  const totals = new Map<string, number>();
  for (const { hour, time = hour, predicted } of rows)
    if (time) totals.set(String(time), (totals.get(String(time)) ?? 0) + Number(predicted));
  const shown = rows
    .slice(0, MOST_ROWS)
    .map((row) => Object.values(row).map((cell) => (typeof cell === 'number' ? figure(cell, 1) : (cell ?? ''))));
  const note =
    rows.length > MOST_ROWS ? `The first ${MOST_ROWS} of the ${count(rows.length)} rows in predictions.csv.` : '';
  const content = html`${warnings.map((warning) => html`<p class="warning">${warning}</p>`)}
${totals.size > 1 && section('Over time', totals.size < rows.length ? 'The sum of all rows at each time.' : '', chart('hours'))}
${section('Forecast', note, table({ header: Object.keys(rows[0] ?? {}), rows: shown }))}`;
  const hours = [...totals]
    .map(([time, predicted]) => ({ time, predicted }))
    .sort((a, b) => (a.time < b.time ? -1 : 1));
  return renderWithCharts(
    `${name}, ${date}`,
    `From version ${version}, and the data before that day.`,
    runId,
    content,
    { hours },
  );
}
