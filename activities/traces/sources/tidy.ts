import { calendar } from 'headrace/pipeline';
import { timeColumns } from 'headrace/read';
import { POINT } from './trace.ts';

interface Tidied {
  points: Float64Array;
  /** Points, by reason. */
  dropped: Record<string, number>;
  wasUnordered: boolean;
}

/** Drops the points that cannot be used. Unless `asGiven`, it sorts the rest by time and keeps the first at each. */
export function tidy(given: ArrayLike<number>, asGiven: boolean): Tidied {
  const dropped = { 'impossible coordinates': 0, 'no time': 0, 'repeated time': 0, 'stray date': 0 };
  const usable = keep(Float64Array.from(given), (all, at) => {
    if (!(Math.abs(all[at]) <= 180 && Math.abs(all[at + 1]) <= 90)) dropped['impossible coordinates']++;
    else if (!Number.isFinite(all[at + 3])) dropped['no time']++;
    else return true;
    return false;
  });
  if (asGiven) return { points: usable, dropped, wasUnordered: false };
  const ordered = inTimeOrder(usable);
  const sorted = withoutStrayDates(ordered);
  dropped['stray date'] = (ordered.length - sorted.length) / POINT;
  let last = Number.NaN;
  const points = keep(sorted, (all, at) => {
    const isNew = all[at + 3] !== last;
    last = all[at + 3];
    return isNew;
  });
  dropped['repeated time'] = (sorted.length - points.length) / POINT;
  return { points, dropped, wasUnordered: ordered !== usable };
}

/** A receiver that has not yet found the time stamps its first points 1970, or 1980. */
function withoutStrayDates(points: Float64Array): Float64Array {
  const dayAt = (at: number): number => Math.floor(points[at + 3] / calendar.DAY_MS);
  if (!(dayAt(points.length - POINT) - dayAt(0) > 1)) return points;
  const byDay = new Map<number, number>();
  for (let at = 0; at < points.length; at += POINT) byDay.set(dayAt(at), (byDay.get(dayAt(at)) ?? 0) + 1);
  const { first, last } = timeColumns.realDays(byDay);
  return keep(points, (_, at) => dayAt(at) >= first && dayAt(at) <= last);
}

/** The same array, where it is in order already. Points at one time keep their order. */
export function inTimeOrder(points: Float64Array): Float64Array {
  let at = POINT + 3;
  while (at < points.length && points[at] >= points[at - POINT]) at += POINT;
  if (at >= points.length) return points;
  const order = Array.from({ length: points.length / POINT }, (_, index) => index * POINT);
  order.sort((a, b) => points[a + 3] - points[b + 3]);
  return points.map((_, to) => points[order[Math.floor(to / POINT)] + (to % POINT)]);
}

/** Filters points in place. */
function keep(points: Float64Array, wanted: (points: Float64Array, at: number) => boolean): Float64Array {
  let length = 0;
  for (let at = 0; at < points.length; at += POINT) {
    if (wanted(points, at)) for (let value = 0; value < POINT; value++) points[length++] = points[at + value];
  }
  return points.subarray(0, length);
}
