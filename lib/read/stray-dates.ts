import { quantile, sum } from '../ml/statistics.ts';
import { formatDay } from '../time.ts';
import { counted } from '../wording.ts';

/** Days with more than this between them belong to different stretches. */
const GAP_DAYS = 31;
/** A stray stretch has at most so many days, unless they are nearly empty. */
const MOST_DAYS = 3;
/** And at most this share of the rows. */
const MOST_SHARE = { near: 0.05, far: 0.2 };
/** This far from the rest, even a whole day's rows have the wrong year. */
const FAR_DAYS = 300;

/**
 * The first and the last real day. A few rows that lie long before or after all others have a slip in their date, and
 * would move the data's end. Rows between the two are harmless, and a station that is back after a pause is real.
 */
export function realDays(rowsByDay: Map<number, number>): { first: number; last: number } {
  const stretches = stretchesOf([...rowsByDay.keys()].sort((a, b) => a - b));
  const rowsOf = (days: number[]): number => sum(days.map((day) => rowsByDay.get(day) ?? 0));
  const [total, usual] = [sum(rowsByDay.values()), quantile([...rowsByDay.values()], 0.5)];
  const real = stretches.filter((days, at) => {
    const [before = Number.NEGATIVE_INFINITY, after = Number.POSITIVE_INFINITY] = [
      stretches[at - 1]?.at(-1),
      stretches[at + 1]?.[0],
    ];
    const isFar = Math.min(days[0] - before, after - days[days.length - 1]) > FAR_DAYS;
    const isFew = rowsOf(days) <= Math.max(1, MOST_SHARE[isFar ? 'far' : 'near'] * total);
    const isThin = rowsOf(days) <= Math.max(2, (days.length * usual) / 4);
    return !(isFew && (isThin || (isFar && days.length <= MOST_DAYS)));
  });
  // Where most stretches are small, the data is sparse, and none is stray.
  const days = (rowsOf(real.flat()) >= 0.75 * total ? real : stretches).flat();
  return { first: days[0], last: days[days.length - 1] };
}

/** Long records thin out towards their start, so a gap there must be long beside the record, too. */
function stretchesOf(days: number[]): number[][] {
  const [early, middle, late] = [0.25, 0.5, 0.75].map((level) => days[Math.floor(level * (days.length - 1))]);
  const stretches: number[][] = [];
  for (const [at, day] of days.entries()) {
    const longest = day <= middle ? Math.max(GAP_DAYS, (late - early) / 4) : GAP_DAYS;
    if (day - days[at - 1] <= longest) stretches[stretches.length - 1].push(day);
    else stretches.push([day]);
  }
  return stretches;
}

/** A sentence about the days that lie outside `real`, where any does. */
export function describeStrayDays(
  rowsByDay: Map<number, number>,
  real: ReturnType<typeof realDays>,
): string | undefined {
  const stray = [...rowsByDay].filter(([day]) => day < real.first || day > real.last);
  if (stray.length === 0) return undefined;
  const dates = stray.slice(0, 3).map(([day]) => formatDay(day));
  return (
    `dropped as stray dates: ${counted(sum(stray.map(([, rows]) => rows)), 'row')} dated ${dates.join(', ')}` +
    `${stray.length > dates.length ? ' and more' : ''}, where the rest run from ${formatDay(real.first)} to ${formatDay(real.last)}.`
  );
}
