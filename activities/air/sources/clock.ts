import type { Column, Table } from '../../../lib/read/table.ts';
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
];

export interface Clock {
  /** SQL for a row's time as written, in minutes since 1970. */
  minute: string;
  column: Column;
}

/** Columns for the year, month, day and hour come first, as they leave no doubt of the order of day and month. */
export async function findClock(
  table: Table,
  flags: Pick<Reading, 'timeColumn' | 'dateColumn' | 'dateOrder' | 'timeZone'>,
): Promise<Clock> {
  const { timeColumn, dateColumn, dateOrder, timeZone } = flags;
  const named = (name: string): Column | undefined => table.find({ what: name, names: [name] });
  const [year, month, day, hour] = ['year', 'month', 'day', 'hour'].map(named);
  const inMinutes = (time: string): string => `try_cast(floor(epoch(${time}) / 60) AS INTEGER)`;
  const hours = async (): Promise<string> =>
    hour ? `60 * try_cast(${await table.number(hour, { whole: true })} AS SMALLINT)::INTEGER` : '0';
  if (year && month && day && !timeColumn && !dateColumn) {
    const parts: string[] = [];
    for (const column of [year, month, day])
      parts.push(`try_cast(${await table.number(column, { whole: true })} AS INTEGER)`);
    return {
      minute: `(${inMinutes(`try_cast(${parts.join(" || '-' || ")} AS DATE)`)} + ${await hours()})`,
      column: year,
    };
  }
  const date = table.require({
    what: 'time',
    names: TIME_NAMES,
    flag: dateColumn ? '--date-column' : '--time-column',
    given: dateColumn ?? timeColumn,
  });
  const apart = dateColumn || (!timeColumn && /^da(te|y)/i.test(date.name) && !/time/i.test(date.name));
  const clock = apart
    ? table.find({
        what: 'time of day',
        names: ['time', 'time_local', 'hour'],
        flag: '--time-column',
        given: timeColumn,
      })
    : undefined;
  return { minute: inMinutes(await table.time(date, { clock, dateOrder, timeZone })), column: date };
}
