// Tables whose header holds times: a column per date, or per month of the year.
import { InputError } from 'headrace/pipeline';
import { type Column, type DateOrder, parse, quote, type Table } from 'headrace/read';
import { MINUTE_MS, unitsAt } from '../grid.ts';
import { readPeriod } from './periods.ts';
import { fittingOrder, holdsTimes, isDate, type TimeFlags } from './time-source.ts';

/** The month of each column, from 0, if the table has a row per year and a column per month. */
export function monthsInHeader(table: Table): Map<Column, number> | undefined {
  const monthOf = ({ name }: Column): number | undefined =>
    /^[a-z]+\.?$/i.test(name) ? readPeriod(`${name} 1970`) : undefined;
  const columns = table.columns.filter((column) => monthOf(column) !== undefined);
  if (columns.length !== 12 || !table.find({ what: 'year', names: ['year'] })) return undefined;
  return new Map(columns.map((column) => [column, unitsAt('month', monthOf(column) as number)]));
}

/** The time that each column's name gives, if most names are times and no column holds any. */
export function timesInHeader(table: Table, { dateOrder, usualOrder }: TimeFlags): Map<Column, number> | undefined {
  const isPeriod = (name: string): boolean => readPeriod(name) !== undefined && !/^(1[0-7]|2[2-9])\d\d$/.test(name);
  const dated = table.columns.filter(({ name }) => isDate(name) || isPeriod(name));
  const rest = table.columns.filter((column) => !dated.includes(column));
  if (dated.length === 0 || rest.some((column) => holdsTimes(table, column))) return undefined;
  if (dated.length < 3 && dated.length < rest.length) return undefined;

  const given =
    dateOrder ??
    fittingOrder(
      dated.map(({ name }) => name),
      usualOrder,
    );
  const readAll = (order: DateOrder): number[] =>
    dated.map(({ name }) => readPeriod(name) ?? (parse.time(name, order)?.wall ?? Number.NaN) / MINUTE_MS);
  const readings = (given ? [given] : (['dmy', 'mdy'] as const))
    .map(readAll)
    .filter((times) => !times.some(Number.isNaN));
  if (new Set(readings.map(String)).size !== 1) {
    const cause = `the dates in the header, such as ${quote(dated[0].name)}, do not show one order of day and month.`;
    throw new InputError(`${cause} Give --date-order dmy, mdy or ymd.`, { file: table.name, line: table.headerLine });
  }
  return new Map(dated.map((column, at) => [column, readings[0][at]]));
}
