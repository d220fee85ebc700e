// Wall-clock time as whole hours and days since 1970-01-01 00:00. No zone is attached, so the machine's plays no part.

export const HOUR_MS = 3_600_000;
export const WEEK_HOURS = 168;

export const dayOf = (hour: number): number => Math.floor(hour / 24);
export const hourOfDay = (hour: number): number => hour - 24 * dayOf(hour);

/** Monday is 0. */
export const dayOfWeek = (day: number): number => (((day + 3) % 7) + 7) % 7;
export const yearOf = (day: number): number => new Date(day * 24 * HOUR_MS).getUTCFullYear();

export const todayInUtc = (): number => dayOf(Date.now() / HOUR_MS);

/** January is 0. */
export const monthOf = (day: number): number => new Date(day * 24 * HOUR_MS).getUTCMonth();

/** 1 January is 1. */
export const dayOfYear = (day: number): number => day - Date.UTC(yearOf(day), 0, 0) / (24 * HOUR_MS);

/** From `2014-06-01`. */
export const parseDay = (date: string): number => Date.parse(`${date.slice(0, 10)}T00:00Z`) / (24 * HOUR_MS);

/** As `2014-06-01 18:00`. */
export const formatHour = (hour: number): string =>
  new Date(Math.round(hour * HOUR_MS)).toISOString().slice(0, 16).replace('T', ' ');
export const formatDay = (day: number): string => formatHour(day * 24).slice(0, 10);

/** A stretch of hours, days or rows: `from` is in it, and `to` is not. */
export interface Span {
  from: number;
  to: number;
}

export function isTimeZone(name: string): boolean {
  try {
    return Boolean(new Intl.DateTimeFormat('en-US', { timeZone: name }));
  } catch {
    return false;
  }
}
