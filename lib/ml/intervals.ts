import { coverage } from './metrics.ts';
import { lowerBound, quantileOfSorted } from './statistics.ts';

/** Turns a predicted count into an interval. Predictions are put in groups by size, each with its own errors. */
export interface CountIntervals {
  /** The largest prediction of each group but the last. */
  limits: number[];
  /** Per group: the two ends, in units of `spread`. */
  low: number[];
  high: number[];
}

const MOST_GROUPS = 10;
const FEWEST_ROWS = 150;

/** Poisson noise, plus an error in the level that grows with it. */
const spread = (predicted: number): number => Math.sqrt(predicted + 0.25 + (0.15 * predicted) ** 2);

/**
 * Fits intervals for counts on held-out predictions, so that they cover `share` of those rows, as near as whole numbers
 * allow. For any other kind of number, use `conformalMargins`.
 */
export function calibrateIntervals(allActual: Float64Array, allPredicted: Float64Array, share: number): CountIntervals {
  const { actual, predicted } = knownRows(allActual, allPredicted);
  const groups = Math.max(1, Math.min(MOST_GROUPS, Math.floor(actual.length / FEWEST_ROWS)));
  const sorted = predicted.slice().sort();
  const cuts = Array.from(
    { length: groups - 1 },
    (_, index) => sorted[Math.floor(((index + 1) * sorted.length) / groups)],
  );
  const limits = [...new Set(cuts)].filter((limit) => limit < sorted[sorted.length - 1]);
  const scales = scalesOf(limits, predicted);
  const errors: number[][] = Array.from({ length: limits.length + 1 }, () => []);
  for (let row = 0; row < predicted.length; row++)
    errors[scales.groups[row]].push((actual[row] - predicted[row]) / scales.spreads[row]);
  const ordered = errors.map((group) => new Float64Array(group).sort());
  const withTails = (tail: number): CountIntervals => ({
    limits,
    low: ordered.map((group) => quantileOfSorted(group, tail)),
    high: ordered.map((group) => quantileOfSorted(group, 1 - tail)),
  });
  // Rounding the ends widens what they cover, most for small counts, so the tails are found by bisection.
  let [wide, narrow] = [0, 0.5];
  for (let round = 0; round < 8; round++) {
    const tail = (wide + narrow) / 2;
    const { low, high } = endsOf(withTails(tail), predicted, scales);
    if (coverage(actual, low, high) >= share) wide = tail;
    else narrow = tail;
  }
  return withTails(wide);
}

/** The interval of each predicted count: two whole numbers, never below zero, that hold the prediction between them. */
export function applyIntervals(
  intervals: CountIntervals,
  predicted: Float64Array,
): Record<'low' | 'high', Float64Array> {
  return endsOf(intervals, predicted, scalesOf(intervals.limits, predicted));
}

function knownRows(actual: Float64Array, predicted: Float64Array): Record<'actual' | 'predicted', Float64Array> {
  const known = { actual: new Float64Array(actual.length), predicted: new Float64Array(actual.length) };
  let count = 0;
  for (let row = 0; row < actual.length; row++) {
    if (Number.isNaN(actual[row])) continue;
    known.actual[count] = actual[row];
    known.predicted[count++] = predicted[row];
  }
  return { actual: known.actual.subarray(0, count), predicted: known.predicted.subarray(0, count) };
}

/** Per prediction: its group and its `spread`. */
interface Scales {
  groups: Int32Array;
  spreads: Float64Array;
}

function scalesOf(limits: number[], predicted: Float64Array): Scales {
  const scales = { groups: new Int32Array(predicted.length), spreads: new Float64Array(predicted.length) };
  const sorted = new Float64Array(limits);
  for (let row = 0; row < predicted.length; row++) {
    scales.groups[row] = lowerBound(sorted, predicted[row]);
    scales.spreads[row] = spread(predicted[row]);
  }
  return scales;
}

function endsOf(
  intervals: CountIntervals,
  predicted: Float64Array,
  { groups, spreads }: Scales,
): Record<'low' | 'high', Float64Array> {
  const [below, above] = [new Float64Array(intervals.low), new Float64Array(intervals.high)];
  const [low, high] = [new Float64Array(predicted.length), new Float64Array(predicted.length)];
  for (let row = 0; row < predicted.length; row++) {
    const value = predicted[row];
    low[row] = Math.max(0, Math.min(Math.floor(value), Math.round(value + below[groups[row]] * spreads[row])));
    high[row] = Math.max(Math.ceil(value), Math.round(value + above[groups[row]] * spreads[row]));
  }
  return { low, high };
}
