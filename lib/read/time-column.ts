import type { Column } from './columns.ts';
import { SharedOrder } from './date-order.ts';
import type { Relation } from './relation.ts';
import { DAY, type DateOrder, readClock, readTime, type WrittenTime } from './time-spelling.ts';
import { wallClockIn } from './time-zone.ts';

export interface TimeOptions {
  dateOrder?: DateOrder;
  /** A separate time-of-day column. */
  clock?: Column;
  /** Values that carry an offset, or count from the epoch, are converted to this zone. Others stay as written. */
  timeZone?: string;
  /** Shares the order of day and month with this column, as dropoff with pickup. */
  like?: Column;
}

/** Joins a date and a time of day for the reader. In a format it is a literal, so it fails where either is empty. */
const JOINT = '~';

const CLOCK_FORMATS: [RegExp, string][] = [
  [/^$/, ''],
  [/^[ T~]\d\d?:\d\d:\d\d$/, '%H:%M:%S'],
  [/^[ T~]\d\d?:\d\d$/, '%H:%M'],
  [/^[ T~]\d\d?:\d\d:\d\d\.\d{3}$/, '%H:%M:%S.%g'],
  [/^[ T~]\d\d?:\d\d:\d\d [AP]M$/, '%I:%M:%S %p'],
  [/^[ T~]\d\d?:\d\d [AP]M$/, '%I:%M %p'],
];

/** SQL for the column as a TIMESTAMP. DuckDB parses the file's usual spelling; the rest is read in JavaScript. */
export async function timeColumn(relation: Relation, column: Column, options: TimeOptions): Promise<string> {
  const { clock, like, timeZone, dateOrder } = options;
  const toZone = timeZone === undefined ? undefined : wallClockIn(timeZone);
  if (!clock && /^(TIMESTAMP[\w ]*|DATE)$/.test(column.type)) return nativeTime(relation, column, timeZone);

  const shared = new SharedOrder(relation, like ? [like, column] : [column], dateOrder);
  const sample = relation.sample(column);
  const ambiguous = sample.find((cell) => shared.isAmbiguous(cell));
  if (ambiguous) await shared.settle(column, ambiguous);

  // 2014040106 is also a count of seconds, but one that ends in 2033.
  const withHour = (cell: string): string => cell.replace(/^((?:19|20)\d{6})(\d\d)$/, '$1 $2');
  const compactHours =
    sample.length > 0 && sample.every((cell) => withHour(cell) !== cell && readTime(withHour(cell), 'ymd'));

  const read = relation.database.define((text) => {
    const [date = '', timeOfDay = ''] = clock ? text.split(JOINT) : [text];
    let time = shared.read(column, compactHours ? withHour(date) : date);
    if (time && clock) time = onDay(time, timeOfDay);
    if (time?.offset === undefined || !toZone) return time?.wall;
    return toZone(time.wall - time.offset * 60_000);
  });

  const cell = clock ? `(${column.id}::VARCHAR || '${JOINT}' || ${clock.id}::VARCHAR)` : `${column.id}::VARCHAR`;
  const slow = `epoch_ms(${read}(${cell})::BIGINT)`;
  const examples = clock ? sample.slice(0, 1).map((date) => date + JOINT + relation.sample(clock)[0]) : sample;
  const format = examples.map((example) => formatOf(example, shared.order)).find(Boolean);
  if (!format) return slow;
  const parsed = relation.derive(`try_strptime(${cell}, '${format}')`);
  // strptime takes 14 for the year 14, and words such as "infinity" for 1900.
  return `(CASE WHEN ${parsed} > TIMESTAMP '1900-01-01' THEN ${parsed} WHEN ${cell} IS NOT NULL THEN ${slow} END)`;
}

async function nativeTime(relation: Relation, { id, type }: Column, timeZone?: string): Promise<string> {
  const convert = timeZone !== undefined && type === 'TIMESTAMP WITH TIME ZONE';
  const time = convert
    ? `timezone(${await relation.database.constant(timeZone)}, ${id})`
    : `try_cast(${id} AS TIMESTAMP)`;
  return `(CASE WHEN isfinite(${id}) THEN ${time} END)`;
}

function onDay(date: WrittenTime, timeOfDay: string): WrittenTime | undefined {
  const clock = readClock(timeOfDay);
  return clock && { ...clock, wall: Math.floor(date.wall / DAY) * DAY + clock.wall };
}

/** The strptime format of a common spelling. Of the cell, only characters that the patterns list go into it. */
function formatOf(cell: string, order: DateOrder | undefined): string | undefined {
  const [, first = '', mark, last = '', rest = ''] = /^(\d{4}|\d\d?)([-/.])\d\d?\2(\d{4}|\d\d?)(.*)$/.exec(cell) ?? [];
  const clock = CLOCK_FORMATS.find(([pattern]) => pattern.test(rest));
  if (!mark || !clock) return undefined;
  const year = last.length === 4 ? '%Y' : '%y';
  const orders = { dmy: ['%d', '%m', year], mdy: ['%m', '%d', year], ymd: undefined };
  const date = first.length === 4 ? ['%Y', '%m', '%d'] : order && orders[order];
  return date && date.join(mark) + rest.slice(0, 1) + clock[1];
}
