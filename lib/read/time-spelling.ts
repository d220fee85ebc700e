/** The order of day, month and year in a date. */
export type DateOrder = 'dmy' | 'mdy' | 'ymd';

/** A time as written: milliseconds since 1970 on the wall clock, and minutes east of UTC if the text gives them. */
export interface WrittenTime {
  wall: number;
  offset?: number;
  /** The same, from a zone's abbreviation such as EST. */
  namedOffset?: number;
}

export const DAY = 86_400_000;
const SERIAL_OF_1970 = 25_569;
const MONTHS = 'january february march april may june july august september october november december'.split(' ');

const CLOCK =
  /^(\d\d?)(?:[:.h](\d\d?)(?:[:.](\d\d?)(?:[.,](\d+))?)?)?\s*(?:([ap])\.?\s?m\.?)?\s*(z|utc|gmt)?\s*(?:([-+])(\d\d?):?(\d\d)?)?(?:\s*(?:\[.*\]|\(.*\)|([ecmp][sd]t|ces?t)))?$/i;
const NAMED_HOURS: Record<string, number> = {
  est: -5,
  edt: -4,
  cst: -6,
  cdt: -5,
  mst: -7,
  mdt: -6,
  pst: -8,
  pdt: -7,
  cet: 1,
  cest: 2,
};
const WEEKDAY = /^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,?\s+/i;
const BEFORE_CLOCK = String.raw`(?:(?:T|_|:|,?\s+(?:at\s+|-\s+)?|,)(.+))?$`;
const datePattern = (date: string): RegExp => new RegExp(`^${date}${BEFORE_CLOCK}`, 'i');

const YEAR_FIRST = datePattern(String.raw`(\d{4})[-/.] ?(\d\d?)[-/.] ?(\d\d?)`);
const COMPACT = /^((?:18|19|20)\d\d)(\d\d)(\d\d)(?:[T _](.+)|(\d{4}|\d{6})|\.0+)?$/i;
const YEAR_MONTH_NAME = datePattern(String.raw`(\d{4})[-/ ]([a-z]{3,9})[-/ ](\d\d?)`);
const DAY_MONTH_NAME = datePattern(String.raw`(\d\d?)(?:st|nd|rd|th|\.)?[-/ ]?([a-z]{3,9})[.,]?[-/ ]?(\d{4}|\d\d)`);
const MONTH_NAME_DAY = datePattern(String.raw`([a-z]{3,9})\.?[-/ ]+(\d\d?)(?:st|nd|rd|th)?[-/, ]+(\d{4}|\d\d)`);
const NEEDS_ORDER = datePattern(String.raw`(\d\d?)[-/.] ?(\d\d?)[-/.] ?(\d{4}|\d\d)`);

/** Whether the text is a date such as 01/02/2014, whose reading depends on the order of day and month. */
export function needsOrder(text: string): boolean {
  return NEEDS_ORDER.test(text.trim().replace(WEEKDAY, ''));
}

/** Reads a date, with any time and offset. `order` matters only where the text leaves it open, as `01/02/2014` does. */
export function readTime(cell: string, order: DateOrder): WrittenTime | undefined {
  const text = cell.trim().replace(WEEKDAY, '');
  let parts = YEAR_FIRST.exec(text) ?? YEAR_MONTH_NAME.exec(text);
  if (parts) return combine(parts[1], parts[2], parts[3], parts[4]);
  parts = NEEDS_ORDER.exec(text);
  if (parts) {
    const [, first, second, third, clock] = parts;
    if (order === 'ymd') return combine(first, second, third, clock);
    return order === 'dmy' ? combine(third, second, first, clock) : combine(third, first, second, clock);
  }
  parts = COMPACT.exec(text);
  if (parts) return combine(parts[1], parts[2], parts[3], parts[4] ?? parts[5]);
  parts = DAY_MONTH_NAME.exec(text);
  if (parts) return combine(parts[3], parts[2], parts[1], parts[4]);
  parts = MONTH_NAME_DAY.exec(text);
  if (parts) return combine(parts[3], parts[1], parts[2], parts[4]);
  return readCount(text);
}

/** A time of day, as a time on 1 January 1970. */
export function readClock(cell: string): WrittenTime | undefined {
  const text = cell.trim();
  if (/^0?[.,]\d{3,}$/.test(text)) return { wall: wholeSeconds(Number(text.replace(',', '.')) * DAY) };
  const parts = CLOCK.exec(text.replace(/^(\d\d?)(\d\d)(\d\d)?(?![\d:])/, withColons));
  if (!parts) return undefined;
  const [, hours, minutes = '0', seconds = '0', fraction = '0', half, utc, sign, offsetHours, offsetMinutes, name] =
    parts;
  let hour = Number(hours);
  if (half && hour > 12) return undefined;
  if (half) hour = (hour % 12) + (half.toLowerCase() === 'p' ? 12 : 0);
  const milliseconds = Number(fraction.padEnd(3, '0').slice(0, 3));
  const wall = ((hour * 60 + Number(minutes)) * 60 + Number(seconds)) * 1000 + milliseconds;
  if (Number(minutes) > 59 || Number(seconds) > 59 || wall > DAY) return undefined;
  if (!sign && !utc && name) return { wall, namedOffset: 60 * NAMED_HOURS[name.toLowerCase()] };
  if (!sign) return utc ? { wall, offset: 0 } : { wall };
  const offset = Number(offsetHours) * 60 + Number(offsetMinutes ?? 0);
  return offset > 14 * 60 ? undefined : { wall, offset: sign === '-' ? -offset : offset };
}

function withColons(digits: string): string {
  return digits.padStart(digits.length + (digits.length % 2), '0').replace(/\d\d(?=\d)/g, '$&:');
}

function combine(yearText = '', monthText = '', dayText = '', clockText?: string): WrittenTime | undefined {
  let year = Number(yearText);
  if (yearText.length <= 2) year += year < 69 ? 2000 : 1900;
  const month = Number(monthText) || MONTHS.findIndex((name) => name.startsWith(monthText.toLowerCase())) + 1;
  const day = Number(dayText);
  const midnight = Date.UTC(year, month - 1, day);
  if (year < 1000 || month < 1 || month > 12 || day < 1 || midnight >= Date.UTC(year, month, 1)) return undefined;
  const clock = clockText === undefined ? { wall: 0 } : readClock(clockText);
  return clock && { ...clock, wall: midnight + clock.wall };
}

/** Spreadsheet days and Unix time, told apart by their size. */
function readCount(text: string): WrittenTime | undefined {
  if (!/^\d+([.,]\d+)?$/.test(text)) return undefined;
  const count = Number(text.replace(',', '.'));
  if (count >= 10_000 && count < 80_000) return { wall: wholeSeconds((count - SERIAL_OF_1970) * DAY) };
  const perSecond = [1, 1e3, 1e6, 1e9].find((unit) => count >= 1e8 * unit && count < 4.2e9 * unit);
  return perSecond ? { wall: Math.round(count / (perSecond / 1000)), offset: 0 } : undefined;
}

/** A fraction of a day is rounded when it is saved, and 06:59:59.999 would fall in the wrong hour. */
function wholeSeconds(milliseconds: number): number {
  return Math.round(milliseconds / 1000) * 1000;
}
