// What the models need to know of a series' past. Nothing here looks beyond the values that it is given.
import { mean } from 'headrace/ml';

/** Syntetos and Boylan call demand intermittent where it comes less often than every 1.32 steps. */
const INTERMITTENT_ZEROS = 1 - 1 / 1.32;

/**
 * A copy with no unknown values. A short gap is bridged by a line. A longer one repeats the season before it, or else the
 * one after it.
 */
export function fillGaps(values: Float64Array, season: number): Float64Array {
  const filled = values.slice();
  const { length } = values;
  for (let from = 0; from < length; from++) {
    if (!Number.isNaN(values[from])) continue;
    let to = from;
    while (to < length && Number.isNaN(values[to])) to++;
    const before = from > 0 ? filled[from - 1] : (values[to] ?? 0);
    const after = to < length ? values[to] : before;
    const isShort = season === 1 || (to < length && to - from <= season / 12);
    for (let at = from; at < to; at++) {
      const seasonal = at >= season ? filled[at - season] : (values[at + season] ?? Number.NaN);
      const bridged = before + ((after - before) * (at - from + 1)) / (to - from + 1);
      filled[at] = isShort || Number.isNaN(seasonal) ? bridged : seasonal;
    }
    from = to;
  }
  return filled;
}

/** The mean absolute change over `lag` steps, among known values. It is NaN where there is no such pair. */
export function meanChange(values: Float64Array, lag: number): number {
  let [total, pairs] = [0, 0];
  for (let at = lag; at < values.length; at++) {
    const change = Math.abs(values[at] - values[at - lag]);
    if (Number.isNaN(change)) continue;
    total += change;
    pairs++;
  }
  return total / pairs;
}

export function lowestOf(values: Float64Array): number {
  let lowest = Number.POSITIVE_INFINITY;
  for (let at = 0; at < values.length; at++) if (values[at] < lowest) lowest = values[at];
  return lowest;
}

export function shareOfZeros(values: Float64Array): number {
  let zeros = 0;
  for (let at = 0; at < values.length; at++) if (values[at] === 0) zeros++;
  return zeros / values.length;
}

export function isIntermittent(values: Float64Array): boolean {
  return shareOfZeros(values) > INTERMITTENT_ZEROS;
}

/** The last `count` values, or all where there are fewer. */
export function lastOf(values: Float64Array, count: number): Float64Array {
  return values.subarray(Math.max(0, values.length - count));
}

/** The least-squares line through the values, with `intercept` at the first. */
export function lineThrough(values: Float64Array): { intercept: number; slope: number } {
  const { length } = values;
  const [centre, level] = [(length - 1) / 2, mean(values)];
  let moment = 0;
  for (let at = 0; at < length; at++) moment += (at - centre) * (values[at] - level);
  const slope = length > 1 ? (12 * moment) / (length * (length * length - 1)) : 0;
  return { intercept: level - slope * centre, slope };
}
