import { instantsIn, instantsInStandardTime, type Shift, wallClockIn } from '../time-zone.ts';
import { quote } from '../wording.ts';
import type { Column } from './columns.ts';
import { SharedOrder } from './date-order.ts';
import { numberColumn } from './number-column.ts';
import type { Relation } from './relation.ts';
import { namesHourEnding, statedClock } from './stated-clock.ts';
import { DAY, type DateOrder, readClock, readTime, type WrittenTime } from './time-spelling.ts';

/** How `table.time` reads a column. */
export interface TimeOptions {
  dateOrder?: DateOrder;
  /** A separate time-of-day column. */
  clock?: Column;
  /** Where the column holds the year alone: the other parts of the date. */
  parts?: { month: Column; day: Column; minute?: Column };
  /**
   * Times are converted to this zone if they carry an offset, count from the epoch, stand in a table that names its
   * zone, or `writtenIn` is given. Others stay as written.
   */
  timeZone?: string;
  /** The zone of times that name none. A column that says so is in that zone's standard time. */
  writtenIn?: string;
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
  const { clock, parts, like, timeZone, dateOrder } = options;
  const toZone = timeZone === undefined ? undefined : wallClockIn(timeZone);
  const shift = toZone && shiftOf(relation, column, options, toZone);
  const shifted = (time: string): string =>
    shift ? `epoch_ms(${relation.database.definePair(shift)}(epoch_ms(${time}), 0)::BIGINT)` : time;
  if (parts) return relation.derive(shifted(await timeFromParts(relation, column, parts, clock)));
  if (!clock && /^(TIMESTAMP[\w ]*|DATE)$/.test(column.type)) {
    const time = await nativeTime(relation, column, timeZone);
    return shift && !column.type.endsWith('TIME ZONE') ? relation.derive(shifted(time)) : time;
  }

  const shared = new SharedOrder(relation, like ? [like, column] : [column], dateOrder);
  const sample = relation.sample(column);
  const ambiguous = sample.find((cell) => shared.isAmbiguous(cell));
  if (ambiguous) await shared.settle(column, ambiguous);
  const [respell, clockOf] = [await respelling(relation, column, dateOrder), clockReader(relation, clock)];
  // CST and PST are also China's and the Philippines' times.
  const trustsNames = !(options.writtenIn ?? timeZone)?.startsWith('Asia/');

  const read = relation.database.define((text) => {
    const [date = '', timeOfDay = ''] = clock ? text.split(JOINT) : [text];
    let time = shared.read(column, respell(date));
    if (time && clock) time = onDay(time, clockOf(timeOfDay));
    if (!time || !toZone) return time?.wall;
    const offset = time.offset ?? (trustsNames ? time.namedOffset : undefined);
    return offset === undefined ? (shift?.(time.wall) ?? time.wall) : toZone(time.wall - offset * 60_000);
  });

  const cell = clock ? `(${column.id}::VARCHAR || '${JOINT}' || ${clock.id}::VARCHAR)` : `${column.id}::VARCHAR`;
  const slow = `epoch_ms(${read}(${cell})::BIGINT)`;
  const examples = clock ? sample.slice(0, 1).map((date) => date + JOINT + relation.sample(clock)[0]) : sample;
  const format = examples.map((example) => formatOf(example, shared.order)).find(Boolean);
  if (!format) return slow;
  const parsed = relation.derive(`try_strptime(${cell}, '${format}')`);
  // strptime takes 14 for the year 14, and words such as "infinity" for 1900.
  const time = `(CASE WHEN ${parsed} > TIMESTAMP '1900-01-01' THEN ${shifted(parsed)} WHEN ${cell} IS NOT NULL THEN ${slow} END)`;
  return shift ? relation.derive(time) : time;
}

/** Whether each time names the end of its hour: the column's name says so, or its hours run from 1 to 24. */
export async function endsHours(relation: Relation, column: Column, clock?: Column): Promise<boolean> {
  if (namesHourEnding([column, clock])) return true;
  const hourIs = (hour: string): RegExp =>
    new RegExp(clock ? String.raw`^\s*${hour}([:.]?0+)*\s*$` : String.raw`[ T]${hour}(:00)+\s*$`);
  const [first, last] = [hourIs('00?'), hourIs('24')];
  if (relation.sample(clock ?? column).some((cell) => first.test(cell))) return false;
  const has = async (pattern: RegExp): Promise<boolean> => (await relation.search(clock ?? column, pattern)).length > 0;
  return (await has(last)) && !(await has(first));
}

/** From a time that carries no offset to the wanted zone's clock, where the two differ. A date alone is never moved. */
function shiftOf(relation: Relation, column: Column, options: TimeOptions, toZone: Shift): Shift | undefined {
  const { clock, parts, like, timeZone, writtenIn } = options;
  const stated = statedClock(relation.source, [column, clock, like]);
  const zone = stated?.kind === 'zone' ? stated.zone : writtenIn;
  if (zone === undefined || (zone === timeZone && stated?.kind !== 'standard')) return undefined;
  const hasClock = (cell: string): boolean => /:|\d{10}|\d[.,]\d+$|[ T]\d\d?$/.test(cell.replace(/\d\.\d+\.\d+/, ''));
  if (!clock && (parts || !(column.type.startsWith('TIMESTAMP') || relation.sample(column).some(hasClock))))
    return undefined;
  const toInstant = stated?.kind === 'standard' ? instantsInStandardTime(zone) : instantsIn(zone);
  return (wall) => toZone(toInstant(wall));
}

async function nativeTime(relation: Relation, { id, type }: Column, timeZone?: string): Promise<string> {
  const convert = timeZone !== undefined && type === 'TIMESTAMP WITH TIME ZONE';
  const time = convert
    ? `timezone(${await relation.database.constant(timeZone)}, ${id})`
    : `try_cast(${id} AS TIMESTAMP)`;
  return `(CASE WHEN isfinite(${id}) THEN ${time} END)`;
}

async function timeFromParts(
  relation: Relation,
  year: Column,
  { month, day, minute }: NonNullable<TimeOptions['parts']>,
  clock?: Column,
): Promise<string> {
  const whole = async (column: Column): Promise<string> =>
    `try_cast(${await numberColumn(relation, column, { whole: true })} AS SMALLINT)`;
  const date = `try_cast(${await whole(year)} || '-' || ${await whole(month)} || '-' || ${await whole(day)} AS TIMESTAMP)`;
  if (!clock) return date;
  if (relation.sample(clock).some((cell) => /:|\d{3}|m$/i.test(cell))) {
    const clockOf = clockReader(relation, clock);
    return `${date} + to_milliseconds(${relation.database.define((cell) => clockOf(cell)?.wall)}(${clock.id}::VARCHAR))`;
  }
  const hour = await whole(clock);
  const time = `${date} + to_hours(CASE WHEN ${hour} BETWEEN 0 AND 24 THEN ${hour} END)`;
  return minute ? `${time} + to_minutes(${await whole(minute)})` : time;
}

/** For spellings that only a whole column gives away. */
async function respelling(relation: Relation, column: Column, order?: DateOrder): Promise<(cell: string) => string> {
  // A row of totals says nothing of the spelling.
  const sample = relation.sample(column).filter((cell) => /\d/.test(cell));
  const fits = (respell: (cell: string) => string, own: DateOrder): boolean =>
    sample.filter((cell) => respell(cell) !== cell && readTime(respell(cell), own)).length > 0.95 * sample.length;
  // 2014040106 is also a count of seconds, but one that ends in 2033.
  const withHour = (cell: string): string => cell.trim().replace(/^((?:19|20)\d{6})(\d\d)(\.0+)?$/, '$1 $2');
  if (fits(withHour, 'ymd')) return withHour;
  const withDashes = (cell: string): string => cell.trim().replace(/^(\d\d)(\d\d)(\d\d)(\.0+)?$/, '$1-$2-$3');
  if (order && fits(withDashes, order)) return withDashes;
  if (!order && (['ymd', 'dmy', 'mdy'] as const).some((own) => fits(withDashes, own))) {
    const cause = `the date ${quote(sample[0])} does not show the order of its parts. Give --date-order dmy, mdy or ymd.`;
    throw await relation.errorAtCell(column, sample[0], cause);
  }
  // A spreadsheet cuts Unix time to 1.71482E+09, which is hours off, and stays unreadable.
  if (sample.some((cell) => /^\d[.,]\d{7,}e\+?\d+$/i.test(cell)))
    return (cell) => (/\de/i.test(cell) ? String(Number(cell.replace(',', '.'))) : cell);
  return (cell) => cell;
}

/** In a column such as 930, 1015, the cell 15 has lost its zeros, and is a quarter past midnight. */
function clockReader(relation: Relation, clock?: Column): (cell: string) => WrittenTime | undefined {
  const longest = Math.max(
    0,
    ...(clock ? relation.sample(clock) : []).map((cell) => /^\d*$/.exec(cell)?.[0].length ?? 0),
  );
  const width = longest > 2 ? longest + (longest % 2) : 0;
  return (cell) => readClock(/^\s*\d+\s*$/.test(cell) ? cell.trim().padStart(width, '0') : cell);
}

function onDay(date: WrittenTime, clock: WrittenTime | undefined): WrittenTime | undefined {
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
