import { InputError } from '../../../lib/errors.ts';
import { nameKey, quote } from '../../../lib/read/columns.ts';
import { firstFault } from '../../../lib/read/faults.ts';
import type { Table } from '../../../lib/read/table.ts';
import type { RowCounts } from '../../../lib/runs/result.ts';
import type { Reading } from '../params.ts';
import type { Clock } from './clock.ts';
import type { Readings } from './series.ts';

/** AirNow's NowCast column is a weighted mean of past hours, and is never taken. */
export const VALUE_NAMES = [
  'Raw Conc.',
  'pm2.5',
  'pm2.5 (µg/m³)',
  'pm2.5 (ug/m3)',
  'value',
  'Sample Measurement',
  'concentration',
];
/** Several times the worst hour on record. */
const HIGHEST = 5000;
const [FIRST_MINUTE, LAST_MINUTE] = [1980, 2100].map((year) => Date.UTC(year, 0) / 60_000);

/** AirNow, OpenAQ and the UCI files name an hour by its end, and stateair by its start. */
export function labelsEnd(table: Table, { hourLabels }: Reading): boolean {
  const marks = ['rawconc', 'sensorsid', 'cbwd', 'wspm'];
  return hourLabels ? hourLabels === 'end' : table.columns.some(({ name }) => marks.includes(nameKey(name)));
}

/** `other` is the parameter of a table that has no PM2.5. */
export async function readPm25(
  table: Table,
  clock: Clock,
  flags: Reading,
): Promise<{ readings: Readings; rows: RowCounts; other?: string }> {
  const text = (what: string, ...names: string[]): string => {
    const column = table.find({ what, names });
    return column ? table.text(column) : 'NULL::VARCHAR';
  };
  const column = table.require({
    what: 'PM2.5 concentration',
    names: VALUE_NAMES,
    flag: '--value-column',
    given: flags.valueColumn,
  });
  const value = await table.number(column);
  const [parameter, site] = [
    text('parameter', 'parameter', 'parameter name', 'pollutant'),
    text('site', 'site', 'station', 'location'),
  ];
  const faults = {
    'more cells than the header': table.overflows,
    'another parameter': `NOT regexp_matches(${parameter}, '(?i)pm\\W?2[._,]?5')`,
    'another site': flags.site ? `lower(${site}) <> lower($site)` : 'false',
    'no readable time': `${clock.minute} IS NULL`,
    'stray date': `${clock.minute} NOT BETWEEN ${FIRST_MINUTE} AND ${LAST_MINUTE}`,
    'no value': `${value} IS NULL OR ${value} IN (-999, -9999)`,
    'negative value': `${value} < 0`,
    'impossible value': `${value} > ${HIGHEST}`,
    'not marked valid': `lower(${text('quality', 'QC Name')}) <> 'valid'`,
  };
  const fault = firstFault(Object.values(faults).map((condition) => `(${condition})`));
  const values = { site: flags.site ?? '' };
  const found = await table.query<{
    fault: number;
    site: string | null;
    minute: number;
    value: number;
    parameter: string;
  }>(
    `SELECT ${fault} AS fault, ${site} AS site, ${clock.minute} AS minute, ${value} AS value, ${parameter} AS parameter FROM rows`,
    values,
  );
  const dropped = Object.fromEntries(
    Object.keys(faults).map((reason, at) => [reason, found.fault.filter((own) => own === at + 1).length]),
  );
  const [read, kept] = [found.fault.length, [...found.fault.keys()].filter((row) => found.fault[row] === 0)];
  if (dropped['no readable time'] > read / 2) {
    throw await table.errorAt(
      faults['no readable time'],
      clock.column,
      (cell) => `${quote(cell)} is not a time. Most rows are like it. Are --time-column and --date-column needed?`,
    );
  }
  if (read > 0 && dropped['more cells than the header'] > read / 2)
    throw new InputError('most rows have more cells than the header.', { file: table.name });

  const sites = [...new Set(kept.map((row) => found.site[row] ?? ''))];
  const back = labelsEnd(table, flags) ? 1 : 0;
  const readings = {
    sites,
    site: Int32Array.from(kept, (row) => sites.indexOf(found.site[row] ?? '')),
    // A reading at the very end of its hour moves to the start, where the other kind of file has it.
    minute: Int32Array.from(kept, (row) => found.minute[row] - (found.minute[row] % 60 === 0 ? 60 * back : 0)),
    value: Float32Array.from(kept, (row) => found.value[row]),
  };
  return {
    readings,
    rows: { read, kept: kept.length, dropped },
    other: read > 0 && dropped['another parameter'] === read ? found.parameter[0] : undefined,
  };
}
