import { POINT } from './trace.ts';

export interface Tidied {
  points: Float64Array;
  /** Points, by reason. */
  dropped: Record<string, number>;
  wasUnordered: boolean;
}

/** Drops the points that cannot be used. Unless `asGiven`, it sorts the rest by time and keeps the first at each. */
export function tidy(given: ArrayLike<number>, asGiven: boolean): Tidied {
  const dropped = { 'impossible coordinates': 0, 'no time': 0, 'repeated time': 0 };
  const usable = keep(Float64Array.from(given), (all, at) => {
    if (!(Math.abs(all[at]) <= 180 && Math.abs(all[at + 1]) <= 90)) dropped['impossible coordinates']++;
    else if (!Number.isFinite(all[at + 3])) dropped['no time']++;
    else return true;
    return false;
  });
  if (asGiven) return { points: usable, dropped, wasUnordered: false };
  const sorted = inTimeOrder(usable);
  let last = Number.NaN;
  const points = keep(sorted, (all, at) => {
    const isNew = all[at + 3] !== last;
    last = all[at + 3];
    return isNew;
  });
  dropped['repeated time'] = (sorted.length - points.length) / POINT;
  return { points, dropped, wasUnordered: sorted !== usable };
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
