import type { ForecastEntry } from '../config/schema.ts';
import { DAY_MS, formatDay, parseDay } from '../time.ts';
import { wallClockIn } from '../time-zone.ts';

/** A day's forecast may still be running for this long after its time. */
const GRACE_MS = 3_600_000;

export interface DayRange {
  /** Both are in it. */
  first: string;
  last: string;
  days: number;
}

/** The runs of days without a forecast, from the first of `dates` on. With a schedule, they reach to the last day that is due. */
export function missedDays(
  dates: string[],
  schedule: Pick<ForecastEntry, 'time' | 'timeZone'> | undefined,
  now: number,
): DayRange[] {
  const days = dates.map(parseDay).sort((a, b) => a - b);
  if (schedule && days.length > 0) {
    const [hour, minute] = schedule.time.split(':').map(Number);
    const due = Math.floor((wallClockIn(schedule.timeZone)(now - GRACE_MS) - (60 * hour + minute) * 60_000) / DAY_MS);
    if (due > days[days.length - 1]) days.push(due + 1);
  }
  return days.slice(1).flatMap((day, at) => {
    const gap = day - days[at] - 1;
    return gap > 0 ? [{ first: formatDay(days[at] + 1), last: formatDay(day - 1), days: gap }] : [];
  });
}
