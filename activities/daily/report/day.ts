import type { Forecast } from '../../../lib/forecasts/forecasts.ts';
import type { Row } from '../../../lib/forecasts/tracking.ts';
import { chart, type Html, html, section, table } from '../../../lib/report/html.ts';
import { type Param, paramsSection } from '../../../lib/report/run-facts.ts';
import { count, figure } from '../../../lib/wording.ts';
import { renderWithCharts } from './data.ts';

const MOST_ROWS = 500;

export interface Day {
  forecast: Forecast;
  rows: Row[];
  /** Of the run that predicted the day, and of the one that trained its model. */
  params: { predict: Param[]; run: Param[] };
}

/** `links` lead to what lies beside the page. */
export function renderDay({ forecast, rows, params }: Day, links: Html | false): Promise<string> {
  const { name, date, version, runId, warnings } = forecast;
  const totals = new Map<string, number>();
  for (const { hour, time = hour, predicted } of rows)
    if (time) totals.set(String(time), (totals.get(String(time)) ?? 0) + Number(predicted));
  const note =
    rows.length > MOST_ROWS ? `The first ${MOST_ROWS} of ${count(rows.length)} rows. The CSV file has all.` : '';
  const content = html`${links}${warnings.map((warning) => html`<p class="warning">${warning}</p>`)}
${totals.size > 1 && section('Over time', totals.size < rows.length ? 'The sum of all rows at each time.' : '', chart('hours'))}
${rows.length > 0 && section('Forecast', note, forecastTable(rows.slice(0, MOST_ROWS)))}
${paramsSection('Parameters of the forecast', '', params.predict)}
${paramsSection(`Parameters of version ${version}`, 'Those of the run that trained it.', params.run)}`;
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

/** A column of whole numbers has no decimals, and one of small numbers has three. */
function forecastTable(rows: Row[]): Html {
  const header = Object.keys(rows[0]);
  const decimals = header.map((column) => {
    const values = rows.map((row) => row[column]).filter((cell) => typeof cell === 'number');
    return values.every(Number.isInteger) ? 0 : values.every((value) => Math.abs(value) < 1) ? 3 : 1;
  });
  const cellsOf = (row: Row): string[] =>
    Object.values(row).map((cell, at) => (typeof cell === 'number' ? figure(cell, decimals[at]) : (cell ?? '')));
  return table({ header, rows: rows.map(cellsOf) });
}
