import type { RowCounts } from 'headrace/pipeline';
import { type Column, type Fault, type Notes, quote, stageRows, type Table, timeColumns } from 'headrace/read';
import type { CleanInput } from '../clean.ts';
import { checkDailyCycle, findZone } from './clock.ts';
import type { Site } from './network.ts';
import { findReadingColumns } from './reading-columns.ts';
import { DAY_MINUTES } from './readings.ts';
import { COLDEST, checkValues, findTemperatures, HOTTEST } from './values.ts';

export interface Stations {
  /** SQL for a row's station. */
  station: string;
  column?: Column;
  /** Where the table itself says where they are. */
  sites?: Site[];
}

const [FIRST_YEAR, LAST_YEAR] = [1700, 2100];
const STRAY_DATE = 'stray date';

/**
 * Parses a table once, into `staged`, and refuses one that is mostly not temperatures. It answers with the row counts,
 * and with the rows that are kept on each day.
 */
export async function stage(
  table: Table,
  { station, column, sites }: Stations,
  input: CleanInput,
  notes: Notes,
): Promise<{ rows: RowCounts; rowsByDay: Map<number, number> }> {
  const { quality, dateOrder, usual, zoneFlag: flag = '--time-zone' } = input;
  const columns = findReadingColumns(table, input.columns);
  const { date, clock, parts, temperature } = columns;
  const zoning = { flag, given: input.timeZone, usual: usual?.timeZone, sites };
  const writtenIn = findZone(table, columns, zoning, notes);
  const time = await table.time(date, { clock, parts, dateOrder, timeZone: 'UTC', writtenIn });
  const temperatures = await findTemperatures(table, temperature, { given: input.units, usual: usual?.units }, notes);
  const { celsius } = temperatures;
  if (input.columns.qualityColumn && quality.length === 0)
    notes.warn('--quality-column changes nothing, as no --quality says which codes to keep.');
  const code =
    quality.length > 0 &&
    table.text(
      columns.quality ?? table.require({ what: 'quality code', names: ['quality'], flag: '--quality-column' }),
    );

  const faults: Fault[] = [
    {
      reason: 'no readable time',
      when: `${time} IS NULL`,
      column: timeColumns.likelyUnreadable(table, date, clock),
      cure: 'Are --date-column and --time-column needed?',
    },
    { reason: 'no temperature', when: `${celsius} IS NULL`, column: temperature },
    {
      reason: 'impossible temperature',
      when: `${celsius} NOT BETWEEN ${COLDEST} AND ${HOTTEST}`,
      column: temperature,
    },
    { reason: 'no station', when: `${station} IS NULL`, column: column ?? date },
    { reason: STRAY_DATE, when: `year(${time}) NOT BETWEEN ${FIRST_YEAR} AND ${LAST_YEAR}`, column: date },
    {
      reason: 'quality code not chosen',
      when: code ? `NOT list_contains(string_split($codes, ','), upper(coalesce(${code}, '')))` : 'false',
    },
    { reason: 'marked as suspect', when: temperatures.suspect, column: temperature },
  ];
  const values = { codes: quality.join(',').toUpperCase() };
  const select = `${station} AS station, year(${time})::SMALLINT AS year,
    try_cast(floor(epoch(${time}) / 60) AS INTEGER) AS minute, try_cast(${celsius} AS FLOAT) AS value`;
  const tally = await stageRows(table, { select, faults, values });
  await tally.refuseIfMost('no readable time', 'is not a date with a time of day');
  // A month in which a station was down is all empty cells, and is no misreading.
  if (tally.kept === 0 && table.sample(temperature).some((cell) => !/^(m|na|-?9[9.]+|\+9999,9)$/i.test(cell)))
    await tally.refuseIfMost('no temperature', 'is not a temperature');
  await checkValues(table, temperature, temperatures, notes);
  if (!writtenIn) await checkDailyCycle(table, zoning, notes);
  notes.warn(...(await tally.warnings()));

  const { rowsByDay, strays } = await dropStrayDays(table, { time, date }, notes);
  const dropped = { ...tally.dropped, [STRAY_DATE]: tally.dropped[STRAY_DATE] + strays };
  return { rows: { read: tally.read, kept: tally.kept - strays, dropped }, rowsByDay };
}

async function dropStrayDays(
  table: Table,
  { time, date }: { time: string; date: Column },
  notes: Notes,
): Promise<{ rowsByDay: Map<number, number>; strays: number }> {
  const day = `floor(minute / ${DAY_MINUTES})`;
  const found = await table.query<Record<'day' | 'n', number>>(
    `SELECT ${day} AS day, count(*) AS n FROM staged WHERE fault = 0 GROUP BY 1 ORDER BY 1`,
  );
  const rowsByDay = new Map(found.day.map((own, at) => [own, found.n[at]]));
  const real = timeColumns.realDays(rowsByDay);
  const sentence = timeColumns.describeStrayDays(rowsByDay, real);
  if (!sentence) return { rowsByDay, strays: 0 };
  const isStray = (own: string): string => `${own} NOT BETWEEN $first AND $last`;
  const first = await table.errorAt(
    isStray(`floor(epoch(${time}) / 86400)`),
    date,
    (cell) => `${sentence} This one has ${quote(cell)}.`,
    real,
  );
  notes.warn(first.message);
  const { Count } = await table.query<{ Count: number }>(
    `DELETE FROM staged WHERE fault = 0 AND ${isStray(day)}`,
    real,
  );
  return {
    rowsByDay: new Map([...rowsByDay].filter(([own]) => own >= real.first && own <= real.last)),
    strays: Count[0],
  };
}
