import { type Column, headers, type Notes, type Table, type TimeOptions, timeColumns } from 'headrace/read';
import type { Reading } from '../params.ts';

export const TIME_NAMES = [
  'datetime',
  'datetime_local',
  'timestamp',
  'date_lst',
  'date_lt',
  'date_local',
  'date',
  'time',
  'day',
  'utc',
  'date_gmt',
  'hour_ending',
];

/** Columns of AirNow, OpenAQ and the UCI files, which name an hour by its end. stateair names it by its start. */
const ENDS_HOURS = ['rawconc', 'sensorsid', 'cbwd', 'wspm'];

export interface Clock {
  /** SQL for a row's time on the city's clock, in minutes since 1970. */
  minute: string;
  /** The column to quote where that is unreadable. */
  column: Column;
  /** Whether the table has a column for the time of day, or spells one in its dates. */
  hasTimeOfDay: boolean;
  /** Whether each time names the end of its hour. */
  endsHours: boolean;
}

type Flags = Pick<Reading, 'timeColumn' | 'dateColumn' | 'dateOrder' | 'timeZone' | 'hourLabels'>;

export function isKnownSource(table: Table): boolean {
  return table.columns.some(({ name }) => ENDS_HOURS.includes(headers.keyOf(name)));
}

export async function findClock(table: Table, flags: Flags, notes: Notes): Promise<Clock> {
  const { column, clock, parts } = findColumns(table, flags);
  // A spreadsheet's serial number has the time of day as its fraction.
  const hasTimeOfDay = Boolean(clock) || table.sample(column).some((cell) => /:|^\d{5}[.,]\d*[1-9]/.test(cell));
  // A day's mean that is stamped 00:00Z is that day's in every zone.
  const sample = new Set(table.sample(column));
  const areDays =
    !clock && sample.size > 2 && [...sample].every((cell) => /[ T]00:00(:00(\.0+)?)?\s*(z|utc|\+00:?00)?$/i.test(cell));
  const above = (hasTimeOfDay && timeColumns.placeZoneAbove(table)) || timeColumns.zoneAbove(table);
  const timeZone = areDays ? undefined : (flags.timeZone ?? above);
  const stated = timeColumns.statedClock(table, [column, clock]);
  if (hasTimeOfDay && !areDays && stated?.kind === 'zone' && !flags.timeZone && stated.zone !== timeZone) {
    const outcome = timeZone ? `are moved to ${timeZone}, which it names` : 'stay so, as do its days';
    notes.warn(`${table.name}: its times are in ${stated.zone}, and ${outcome}. --time-zone sets the city's zone.`);
  }
  const saysEnd =
    !flags.hourLabels && !isKnownSource(table) && (await timeColumns.detectHourEnding(table, { column, clock }, notes));
  const time = await table.time(column, { clock, parts, dateOrder: flags.dateOrder, timeZone });
  return {
    minute: `try_cast(floor(epoch(${time}) / 60) AS INTEGER)`,
    column: timeColumns.likelyUnreadable(table, column, clock),
    hasTimeOfDay,
    endsHours: flags.hourLabels ? flags.hourLabels === 'end' : saysEnd || isKnownSource(table),
  };
}

function findColumns(
  table: Table,
  { timeColumn, dateColumn }: Flags,
): { column: Column } & Pick<TimeOptions, 'clock' | 'parts'> {
  const split = !timeColumn && !dateColumn && timeColumns.findDateParts(table);
  if (split) return split;
  const column = table.require({
    what: 'time',
    names: TIME_NAMES,
    flag: dateColumn ? '--date-column' : '--time-column',
    given: dateColumn ?? timeColumn,
  });
  const apart = dateColumn || (!timeColumn && /^da(te|y)/i.test(column.name) && !/time/i.test(column.name));
  const names = [...(/gmt/i.test(column.name) ? ['time_gmt'] : []), 'time', 'time_local', ...headers.HOUR_NAMES];
  const clock = apart
    ? table.find({ what: 'time of day', names, flag: '--time-column', given: timeColumn })
    : undefined;
  if (clock && !dateColumn && timeColumns.holdsDates(table, clock)) return { column: clock };
  const isApart = clock && clock !== column && (timeColumn || !timeColumns.holdsTimesOfDay(table, column));
  return { column, clock: isApart ? clock : undefined };
}
