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
  const [actual, predicted] = [allActual, allPredicted].map((all) =>
    all.filter((_, row) => !Number.isNaN(allActual[row])),
  );
  const groups = Math.max(1, Math.min(MOST_GROUPS, Math.floor(actual.length / FEWEST_ROWS)));
  const sorted = predicted.slice().sort();
  const cuts = Array.from(
    { length: groups - 1 },
    (_, index) => sorted[Math.floor(((index + 1) * sorted.length) / groups)],
  );
  const limits = [...new Set(cuts)].filter((limit) => limit < sorted[sorted.length - 1]);
  const errors: number[][] = Array.from({ length: limits.length + 1 }, () => []);
  for (const [row, value] of predicted.entries())
    errors[lowerBound(limits, value)].push((actual[row] - value) / spread(value));
  const ordered = errors.map((group) => Float64Array.from(group).sort());
  const withTails = (tail: number): CountIntervals => ({
    limits,
    low: ordered.map((group) => quantileOfSorted(group, tail)),
    high: ordered.map((group) => quantileOfSorted(group, 1 - tail)),
  });
  // Rounding the ends widens what they cover, most for small counts, so the tails are found by bisection.
  let [wide, narrow] = [0, 0.5];
  for (let round = 0; round < 8; round++) {
    const tail = (wide + narrow) / 2;
    const { low, high } = applyIntervals(withTails(tail), predicted);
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
  const end = (errors: number[], value: number): number =>
    Math.round(value + errors[lowerBound(intervals.limits, value)] * spread(value));
  return {
    low: predicted.map((value) => Math.max(0, Math.min(Math.floor(value), end(intervals.low, value)))),
    high: predicted.map((value) => Math.max(Math.ceil(value), end(intervals.high, value))),
  };
}
