// Wall-clock time as whole hours and days since 1970-01-01 00:00. No zone is attached, so the machine's plays no part.

/** The milliseconds in an hour. */
export const HOUR_MS = 3_600_000;
/** The milliseconds in a day. */
export const DAY_MS = 24 * HOUR_MS;

/** The day that an hour falls on. */
export const dayOf = (hour: number): number => Math.floor(hour / 24);
/** An hour's place in its day, from 0 to 23. */
export const hourOfDay = (hour: number): number => hour - 24 * dayOf(hour);

/** A day's place in its week, from 0 for Monday. */
export const dayOfWeek = (day: number): number => (((day + 3) % 7) + 7) % 7;
/** The year that a day falls in. */
export const yearOf = (day: number): number => new Date(day * 24 * HOUR_MS).getUTCFullYear();

/** Today's day number, in UTC. */
export const todayInUtc = (): number => dayOf(Date.now() / HOUR_MS);

/** The month that a day falls in, from 0 for January. */
export const monthOf = (day: number): number => new Date(day * 24 * HOUR_MS).getUTCMonth();

/** A day's place in its year, from 1 for 1 January. */
export const dayOfYear = (day: number): number => day - Date.UTC(yearOf(day), 0, 0) / (24 * HOUR_MS);

/** Turns a date such as `2014-06-01` into its day number, counted from 1970-01-01. */
export const parseDay = (date: string): number => Date.parse(`${date.slice(0, 10)}T00:00Z`) / (24 * HOUR_MS);

/** Writes an hour, counted from 1970-01-01 00:00, as `2014-06-01 18:00`. */
export const formatHour = (hour: number): string =>
  new Date(Math.round(hour * HOUR_MS)).toISOString().slice(0, 16).replace('T', ' ');
/** Writes a day, counted from 1970-01-01, as `2014-06-01`. */
export const formatDay = (day: number): string => formatHour(day * 24).slice(0, 10);

/** A stretch of hours, days or rows: `from` is in it, and `to` is not. */
export interface Span {
  from: number;
  to: number;
}

/** Cuts ascending hours or days into spans that hold about as many each, such as folds. The last span ends at `end`. */
export function evenSpans(times: number[], parts: number, end = times[times.length - 1] + 1): Span[] {
  const edge = (part: number): number => times[Math.floor((part * times.length) / parts)] ?? end;
  return Array.from({ length: parts }, (_, part) => ({ from: edge(part), to: edge(part + 1) }));
}

/** Whether a text names a time zone, such as `Europe/Berlin`. */
export function isTimeZone(name: string): boolean {
  try {
    return Boolean(new Intl.DateTimeFormat('en-US', { timeZone: name }));
  } catch {
    return false;
  }
}
