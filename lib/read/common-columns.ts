import type { Notes } from './notes.ts';
import type { Column, ColumnSpec, Table, TimeOptions } from './table.ts';
import { readClock } from './time-spelling.ts';

/** The usual names of a latitude column. */
export const LATITUDE: ColumnSpec = { what: 'latitude', names: ['latitude', 'lat'] };
/** The usual names of a longitude column. */
export const LONGITUDE: ColumnSpec = { what: 'longitude', names: ['longitude', 'lon', 'lng', 'long'] };
/** The usual names of a column with the hour of the day. */
export const HOUR_NAMES = ['hour', 'hr', 'utc_hour', 'hour_ending', 'he', 'hour_beginning'];

/** Describes the time to look for. `names` lists every column that may hold it. */
export interface TimeSpec extends ColumnSpec {
  /** The names of a column that may hold the date alone. */
  dateNames: readonly string[];
  /** The names of a column that may hold the time of day alone. */
  clockNames: readonly string[];
}

/** The columns that give a row's time. `table.time` takes `clock` and `parts` as options. */
export interface TimeColumns extends Pick<TimeOptions, 'clock' | 'parts'> {
  time: Column;
}

/** Finds the time of a row: in one column, as a date beside a time of day, or as a year, a month and a day. */
export function findTime(table: Table, spec: TimeSpec): TimeColumns {
  const { given } = spec;
  const time = table.require(spec);
  const split = given === undefined && /^day\b/i.test(time.name) && findDateParts(table);
  if (split) return { time: split.column, clock: split.clock, parts: split.parts };
  const date = table.find({ what: 'date', names: spec.dateNames });
  const clock = table.find({ what: 'time of day', names: spec.clockNames });
  const isDated = (column: Column): boolean => holdsDates(table, column);
  if (given === undefined && !isDated(time) && !(date && isDated(date))) {
    // `day` may be the weekday, and `hour` the hour of a timestamp that stands beside it.
    const whole = spec.names
      .map((name) => table.find({ what: name, names: [name] }))
      .find((own) => own && isDated(own));
    if (whole) return { time: whole };
  }
  if (!clock) return { time };
  if (given !== undefined) {
    const isApart = clock !== time && (time === date || !date) && !isDated(clock) && !holdsTimesOfDay(table, time);
    return isApart ? { time, clock } : { time };
  }
  if (!date || (time !== date && time !== clock)) return { time };
  if (isDated(clock)) return { time: holdsTimesOfDay(table, time) ? time : clock };
  return holdsTimesOfDay(table, date) ? { time: date } : { time: date, clock };
}

/** Finds a date that has a column each for its year, month and day. */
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

/** Whether the table shows that each time names the end of its hour. If so, it warns that the times are read that way. */
export async function detectHourEnding(
  table: Table,
  { column, clock }: { column: Column; clock?: Column },
  notes: Notes,
): Promise<boolean> {
  const endsHours = await table.endsHours(column, clock);
  if (endsHours)
    notes.warn(
      `${table.name}: each time is taken for the end of its hour. If it is the start, give --hour-labels start.`,
    );
  return endsHours;
}
