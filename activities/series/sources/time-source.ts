// Finds the columns that give a row's time, and works out how to read them.
import { InputError } from 'headrace/pipeline';
import {
  type Column,
  type DateOrder,
  headers,
  parse,
  quote,
  quoteAll,
  type Table,
  type TimeColumns,
  timeColumns,
} from 'headrace/read';
import { MINUTE_MS } from '../grid.ts';
import { firstCells, mostly } from './cells.ts';
import { NAMES } from './names.ts';
import { readPeriod } from './periods.ts';

export interface TimeFlags {
  timeColumn?: string;
  dateOrder?: DateOrder;
  timeZone?: string;
  every?: string;
  /** The order of day and month in the tables read before. It holds unless this table shows the other. */
  usualOrder?: DateOrder;
  /** Whether those tables had dates, and not plain counts. */
  hasCalendar?: boolean;
}

export interface TimeSource {
  columns: Column[];
  /** A period's SQL gives a text for `readPeriod`. The others' gives the time itself. */
  kind: 'date' | 'period' | 'count';
  sql: string;
  /** SQL for the minutes east of UTC, where the times say so and no zone was given. */
  offset?: string;
  /** The order of day and month, where the dates have needed one. */
  dateOrder?: DateOrder;
  /** How the times were read, where that was not plain. */
  remark?: string;
}

const WHOLE_NUMBER = /^-?\d+([.,]0+)?$/;
const WITH_OFFSET = /\d:\d\d.*(z|utc|gmt|[-+]\d\d(:?\d\d)?)(\s*[[(].*)?$|^\d{9,19}([.,]\d+)?$/i;
const HOUR_IN_DIGITS = /^(19|20)\d\d(0[1-9]|1[0-2])([0-2]\d|3[01])[0-2]\d(\d\d){0,2}$/;
const PERIOD_LETTERS = { month: 'M', week: 'W', quarter: 'Q' };

export function isDate(cell: string): boolean {
  return (
    !/^[\d.,]{1,7}$|^\d+[.,]\d+$|^\d{9,}$/.test(cell) &&
    (parse.time(cell, 'dmy') ?? parse.time(cell, 'mdy')) !== undefined
  );
}

function isSpelledPeriod(cell: string): boolean {
  return !/^[\d.,]+$/.test(cell) && readPeriod(cell) !== undefined;
}

export function holdsTimes(table: Table, column: Column): boolean {
  if (column.type !== 'VARCHAR') return /^(TIMESTAMP|DATE)/.test(column.type);
  return mostly(table.sample(column).slice(0, 20), (cell) => isDate(cell) || isSpelledPeriod(cell));
}

export async function findTimeSource(table: Table, flags: TimeFlags): Promise<TimeSource> {
  const found = await findColumns(table, flags.timeColumn);
  const { time } = found;
  if (found.clock || found.parts) return dateSource(table, found, flags);
  const cells = await firstCells(table, time);
  const isWeek = /week/i.test(time.name);
  const besideYear = withYear(table, time, cells);
  if (besideYear) return besideYear;
  const period = (sql: string): TimeSource => ({ columns: [time], kind: 'period', sql });
  // In a column of weeks, 2024-05 is the fifth week.
  const text = isWeek
    ? String.raw`regexp_replace(${table.text(time)}, '^(\d{4})[-/._ ]?(\d\d?)$', '\1-W\2')`
    : table.text(time);
  const hasWeeks = isWeek && mostly(cells, (cell) => /^(19|20)\d\d([-/._ ]\d\d?|\d\d)$/.test(cell));
  if (hasWeeks || mostly(cells, (cell) => isSpelledPeriod(cell) || /^(\d{4}\.\d\d|\d\d\.\d{4})$/.test(cell))) {
    refuseDaysWithoutYear(table, cells);
    return period(text);
  }
  if (!mostly(cells, (cell) => WHOLE_NUMBER.test(cell))) return dateSource(table, found, flags);

  const number = await table.number(time, { whole: true });
  const count: TimeSource = {
    columns: [time],
    kind: 'count',
    sql: `CASE WHEN ${number} = round(${number}) THEN ${number} END`,
  };
  if (flags.hasCalendar === false) return count;
  const { low, middle } = await table.query<Record<'low' | 'middle', number>>(
    `SELECT min(n) AS low, median(n) AS middle FROM (SELECT DISTINCT ${number} AS n FROM rows)`,
  );
  const isYear = (year: number): boolean => year >= 1600 && year < 2200;
  if (isYear(middle[0]) && (isYear(low[0]) || /year/i.test(time.name))) return period(text);
  if (isYear(middle[0] / 100) && mostly(cells, (cell) => readPeriod(cell) !== undefined)) return period(text);
  // Larger numbers are a spreadsheet's days, dates without separators, or Unix time.
  if (middle[0] >= 20_000 && low[0] > 1) return dateSource(table, found, flags);
  return count;
}

async function findColumns(table: Table, given: string | undefined): Promise<TimeColumns> {
  const spec = {
    what: 'time',
    names: NAMES.time,
    dateNames: NAMES.date,
    clockNames: NAMES.clock,
    flag: '--time-column',
  };
  const dated = table.columns.filter((column) => holdsTimes(table, column));
  const named = table.find({ ...spec, given });
  // A `month` or an `hour` beside a column of dates is only a part of it.
  const isOutdone = !named || (!dated.includes(named) && !NAMES.date.includes(headers.keyOf(named.name)));
  const others = dated.filter(({ name }) => !NAMES.time.some((usual) => headers.keyOf(usual) === headers.keyOf(name)));
  if (given === undefined && isOutdone && dated.length > 1 && others.length === dated.length) {
    const names = quoteAll(dated.map(({ name }) => name));
    throw new InputError(`several columns could hold the time: ${names}. Choose one with --time-column.`, {
      file: table.name,
      line: table.headerLine,
    });
  }
  const only = given === undefined && isOutdone && dated.length === 1 ? dated[0] : undefined;
  // pandas leaves the name of its index of dates blank.
  if (only && !only.name) return { time: only };
  const found = timeColumns.findTime(table, { ...spec, given: given ?? only?.name });
  if (found.parts || !found.clock) return found;
  // An hour beside whole timestamps, or beside counts, adds nothing to them.
  const isWhole = found.time.type.startsWith('TIMESTAMP') ? await hasTimesOfDay(table, found.time) : false;
  const isCount = mostly(await firstCells(table, found.time), (cell) => /^\d{1,4}$/.test(cell));
  return isWhole || isCount ? { time: found.time } : found;
}

async function hasTimesOfDay(table: Table, { id }: Column): Promise<boolean> {
  const { found } = await table.query<{ found: number }>(`SELECT 1 AS found FROM rows WHERE hour(${id}) > 0 LIMIT 1`);
  return found.length > 0;
}

/** A month, a week or a quarter whose year has a column of its own. */
function withYear(table: Table, time: Column, cells: string[]): TimeSource | undefined {
  const year = table.find({ what: 'year', names: ['year', 'yr'] });
  const letter = Object.entries(PERIOD_LETTERS).find(([name]) => name === headers.keyOf(time.name))?.[1];
  if (!year || !letter || !mostly(cells, (cell) => /^[a-z. ]*\d{0,2}(\.0+)?$/i.test(cell))) return undefined;
  const plain = (column: Column): string => String.raw`regexp_replace(${table.text(column)}, '\.0+$', '')`;
  const sql = String.raw`${plain(year)} || ' ' || regexp_replace(${plain(time)}, '^(\d)', '${letter}\1')`;
  return { columns: [time, year], kind: 'period', sql };
}

/** `Jan-24` is a month. But where the number moves more often than the name, it is a day whose year is not given. */
function refuseDaysWithoutYear(table: Table, cells: string[]): void {
  const parts = [...new Set(cells)].map((cell) => /^([a-z]+)\W*(\d\d)$/i.exec(cell)).filter((found) => found !== null);
  const sameMonth = parts.filter((found, at) => found[1] === parts[at - 1]?.[1]).length;
  const months = new Set(parts.map((found) => found[1])).size;
  if (months < 2 || sameMonth < 0.6 * parts.length || parts.some((found) => Number(found[2]) > 31)) return;
  throw new InputError(
    `${quote(parts[0][0])} could be a month of a year, or a day without its year. Write the years in full.`,
    {
      file: table.name,
    },
  );
}

async function dateSource(table: Table, { time, clock, parts }: TimeColumns, flags: TimeFlags): Promise<TimeSource> {
  const columns = [time, clock, ...Object.values(parts ?? {})].filter((column) => column !== undefined);
  const stated = flags.dateOrder ?? fittingOrder(table.sample(time), flags.usualOrder);
  const monthly = stated ? undefined : orderOfFirsts(table.sample(time));
  const dateOrder = stated ?? monthly;
  const minutesIn = async (timeZone?: string): Promise<string> =>
    `(epoch_ms(${await table.time(time, { clock, parts, dateOrder, timeZone })}) / ${MINUTE_MS})`;
  const wall = await minutesIn(flags.timeZone);
  const cells = await firstCells(table, clock ?? time);
  const hasOffset =
    cells.some((cell) => WITH_OFFSET.test(cell) && !HOUR_IN_DIGITS.test(cell)) ||
    timeColumns.statedClock(table, [time, clock])?.kind === 'zone';
  // A value that is dated by the end of its hour belongs to the day in which that hour began.
  const endsHours = flags.every !== undefined && (await table.endsHours(time, clock));
  return {
    columns,
    kind: 'date',
    remark:
      monthly &&
      `its dates are taken for the first of each month, in the order ${monthly}. --date-order confirms that, or gives another.`,
    sql: endsHours ? `${wall} - 1` : wall,
    offset: hasOffset && flags.timeZone === undefined ? `round(${wall} - ${await minutesIn('UTC')})` : undefined,
    dateOrder: dateOrder ?? (await orderTaken(table, time)),
  };
}

/** The usual order, unless one of the dates can be read only in another. */
export function fittingOrder(cells: string[], usual: DateOrder | undefined): DateOrder | undefined {
  return usual && cells.some((cell) => isDate(cell) && !parse.time(cell, usual)) ? undefined : usual;
}

/** The order in which all dates are the first of a month, where the other gives only early Januaries, year after year. */
function orderOfFirsts(cells: string[]): DateOrder | undefined {
  const distinct = [...new Set(cells)].filter(parse.needsDateOrder);
  return (['dmy', 'mdy'] as const).find((order) => {
    const dates = distinct.map((cell) => new Date(parse.time(cell, order)?.wall ?? Number.NaN));
    const [months, years] = [
      new Set(dates.map((date) => date.getUTCMonth())),
      new Set(dates.map((date) => date.getUTCFullYear())),
    ];
    return dates.every((date) => date.getUTCDate() === 1) && months.size > 3 && years.size > 1;
  });
}

/** The order of day and month that the whole column has shown. A later file may be too short to show it. */
async function orderTaken(table: Table, column: Column): Promise<DateOrder | undefined> {
  const cell = table
    .sample(column)
    .find((text) => parse.needsDateOrder(text) && parse.time(text, 'dmy')?.wall !== parse.time(text, 'mdy')?.wall);
  if (cell === undefined) return undefined;
  const { wall } = await table.query<{ wall: number }>(
    `SELECT epoch_ms(${await table.time(column)}) AS wall FROM rows WHERE ${table.text(column)} = $cell LIMIT 1`,
    { cell },
  );
  return (['dmy', 'mdy'] as const).find((order) => wall.length > 0 && parse.time(cell, order)?.wall === wall[0]);
}
