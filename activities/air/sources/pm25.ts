import { InputError, type RowCounts } from 'headrace/pipeline';
import {
  type Column,
  type Fault,
  NOTABLE_SHARE,
  type Notes,
  type QueryResult,
  stageRows,
  type Table,
} from 'headrace/read';
import { counted } from 'headrace/report';
import type { Reading, Units } from '../params.ts';
import { type Clock, isKnownSource } from './clock.ts';
import type { Readings } from './series.ts';
import { findSites } from './sites.ts';
import { describeDoubts, settleUnits, toMicrograms } from './units.ts';

/** AirNow's NowCast column is a weighted mean of past hours, and is never taken. */
export const VALUE_NAMES = [
  ...['Raw Conc.', 'pm2.5', 'pm2.5 (µg/m³)', 'pm2.5 (ug/m3)', 'value', 'Sample Measurement', 'concentration'],
  // The US EPA's daily files.
  ...['Daily Mean PM2.5 Concentration', 'Arithmetic Mean'],
  'pm2.5 AQI',
];
/** The EPA names what a sample is made of as, say, "Sulfate PM2.5 LC". */
const SPECIES = '(?i). PM2.5 (LC|STP|at )';
/** Several times the worst hour on record. */
const HIGHEST = 5000;
const [FIRST_MINUTE, LAST_MINUTE] = [1980, 2100].map((year) => Date.UTC(year, 0) / 60_000);
const DAY_MINUTES = 1440;

type Row = { site: string | null; minute: number; value: number };
type Found = QueryResult<Row>;

/** `other` is the parameter of a table that has no PM2.5. */
export async function readPm25(
  table: Table,
  clock: Clock,
  flags: Reading & { usualUnits?: Units },
  notes: Notes,
): Promise<{ readings: Readings; rows: RowCounts; other?: string }> {
  const named = (...names: string[]): Column | undefined => table.find({ what: names[0], names });
  const text = (column?: Column): string => (column ? table.text(column) : 'NULL::VARCHAR');
  const column = table.require({
    what: 'PM2.5 concentration',
    names: VALUE_NAMES,
    flag: '--value-column',
    given: flags.valueColumn,
  });
  const [value, sites] = [await table.number(column), await findSites(table, flags, notes)];
  const [parameter, quality] = [text(named('parameter', 'parameter name', 'pollutant')), named('QC Name')];
  const faults: Fault[] = [
    {
      reason: 'another parameter',
      when: String.raw`NOT regexp_matches(${parameter}, '(?i)pm\W?2[._,]?5') OR regexp_matches(${parameter}, '${SPECIES}')`,
    },
    { reason: 'another site', when: sites.isOther },
    {
      reason: 'no readable time',
      when: `${clock.minute} IS NULL`,
      column: clock.column,
      cure: 'Are --time-column and --date-column needed?',
    },
    {
      reason: 'stray date',
      when: `${clock.minute} NOT BETWEEN ${FIRST_MINUTE} AND ${LAST_MINUTE}`,
      column: clock.column,
    },
    { reason: 'no value', when: `${value} IS NULL OR ${value} IN (-999, -9999)`, column },
    { reason: 'negative value', when: `${value} < 0`, column },
    { reason: 'impossible value', when: `${value} > ${HIGHEST}`, column },
    { reason: 'not marked valid', when: `lower(${text(quality)}) <> 'valid'`, column: quality },
  ];
  const values = { chosen: sites.chosen };
  const select = `${sites.name} AS site, ${clock.minute} AS minute,
    ${value} AS value, ${parameter} AS parameter, ${text(named('unit', 'units', 'units of measure'))} AS unit`;
  const tally = await stageRows(table, { select, faults, values });
  await tally.refuseIfMost('no readable time', 'is not a time');
  await tally.refuseIfMost('impossible value', 'is not a concentration in µg/m³');
  notes.warn(...(await tally.warnings()));

  const { unit } = await table.query<{ unit: string }>(
    'SELECT DISTINCT unit FROM staged WHERE fault = 0 AND unit IS NOT NULL LIMIT 50',
  );
  const units = settleUnits(table, column, unit, flags.units, notes) ?? flags.usualUnits;
  const found = await table.query<Row>('SELECT site, minute, value FROM staged WHERE fault = 0 ORDER BY rowid');
  const daily = isDaily(found, clock);
  if (!units && !isKnownSource(table)) notes.warn(...describeDoubts(table, column, found.value, daily));
  if (flags.hourLabels) notes.flag('--hour-labels', !daily, `${table.name} holds daily means`);
  checkClashes(table, found, { daily, hasSites: sites.hasColumn }, notes);

  const names = new Map([...new Set(found.site)].map((name, at) => [name, at]));
  const back = clock.endsHours && !daily ? 60 : 0;
  const readings: Readings = {
    sites: [...names.keys()].map((name) => name ?? ''),
    site: Int32Array.from(found.site, (name) => names.get(name) as number),
    // A reading at the very end of its hour moves to the start, where the other kind of file has it.
    minute: Int32Array.from(found.minute, (minute) => minute - (minute % 60 === 0 ? back : 0)),
    value: Float32Array.from(found.value, toMicrograms(units)),
    ...(daily && { daily }),
  };
  const { read, kept, dropped } = tally;
  const isOther = read > 0 && dropped['another parameter'] === read;
  const other = isOther
    ? (await table.query<{ parameter: string }>('SELECT parameter FROM staged LIMIT 1')).parameter[0]
    : undefined;
  return { readings, rows: { read, kept, dropped }, other };
}

/** Spreadsheets and data frames give a date the time 00:00. */
function isDaily({ minute }: Found, { hasTimeOfDay }: Clock): boolean {
  return minute.every((own) => own % DAY_MINUTES === 0) && new Set(minute).size >= (hasTimeOfDay ? 3 : 1);
}

/** Many readings that differ at one site and time are those of several sites, or of several hours. Only one would stay. */
function checkClashes(
  table: Table,
  found: Found,
  { daily, hasSites }: { daily: boolean; hasSites: boolean },
  notes: Notes,
): void {
  const firsts = new Map<string | null, Map<number, number>>();
  let [clashes, example] = [0, ''];
  for (const [row, value] of found.value.entries()) {
    const own = firsts.get(found.site[row]) ?? new Map<number, number>();
    const first = own.get(found.minute[row]) ?? value;
    firsts.set(found.site[row], own.set(found.minute[row], first));
    if (Math.abs(value - first) > Math.max(1, 0.1 * first) && clashes++ === 0) example = `${first} and ${value}`;
  }
  const share = clashes / found.value.length;
  if (!(share > NOTABLE_SHARE) || clashes < 3) return;
  const cause =
    `${counted(clashes, 'reading')} differ from another at the same site and ${daily ? 'date' : 'time'}, such as ${example}. ` +
    (daily ? 'If the time of day stands apart, name it with --time-column and the date with --date-column. ' : '') +
    `If a column tells the sites apart, name it with --site-column.`;
  if (share > (hasSites && !daily ? 0.6 : 0.25)) throw new InputError(cause, { file: table.name });
  notes.warn(`${table.name}: ${cause} The first of each is kept.`);
}
