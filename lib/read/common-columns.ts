import type { Column, ColumnSpec, Table, TimeOptions } from './table.ts';
import { readClock } from './time-spelling.ts';

export const LATITUDE: ColumnSpec = { what: 'latitude', names: ['latitude', 'lat'] };
export const LONGITUDE: ColumnSpec = { what: 'longitude', names: ['longitude', 'lon', 'lng', 'long'] };
export const HOUR_NAMES = ['hour', 'hr', 'utc_hour', 'hour_ending', 'he', 'hour_beginning'];

/** A date in a column for each part. They leave no doubt of the order of day and month. */
export function findDateParts(table: Table): ({ column: Column } & Pick<TimeOptions, 'parts' | 'clock'>) | undefined {
  const named = (...names: string[]): Column | undefined => table.find({ what: names[0], names });
  const [column, month, day] = [named('year'), named('month'), named('day')];
  const isNumeric = (part: Column): boolean =>
    table
      .sample(part)
      .slice(0, 1)
      .every((cell) => /^\d+(\.0+)?$/.test(cell));
  if (!column || !month || !day || ![column, month, day].every(isNumeric)) return undefined;
  return { column, parts: { month, day, minute: named('minute') }, clock: named(...HOUR_NAMES, 'time') };
}

/** Of a date and its time of day, the column to quote where the two cannot be read. */
export function likelyUnreadable(table: Table, date: Column, clock?: Column): Column {
  return clock && table.sample(clock).some((cell) => !readClock(cell)) ? clock : date;
}

/** Whether the column's cells hold dates, with or without a time. */
export function holdsDates(table: Table, column: Column): boolean {
  const isDate = (cell: string): boolean =>
    /\d[-/. ]+\w+[-/., ]+\d|[a-z]{3} \d+,? \d|^\d{8}/i.test(cell) && !readClock(cell);
  return /^(TIMESTAMP|DATE)/.test(column.type) || table.sample(column).slice(0, 5).some(isDate);
}

/** Whether a column of dates has times of day of its own, so that no other column's should replace them. */
export function holdsTimesOfDay(table: Table, column: Column): boolean {
  // Data frames store plain dates as timestamps too, and Parquet gives no sample of those.
  if (column.type.startsWith('TIMESTAMP')) return /time|_at$/i.test(column.name);
  const clocks = table.sample(column).map((cell) => /\d\d?:\d\d.*/.exec(cell)?.[0]);
  return new Set(clocks.filter(Boolean)).size > 1;
}
