import { mean } from './statistics.ts';

type Values = ArrayLike<number>;

/** Root mean squared error. Like every metric here, it skips the rows whose actual value is NaN. */
export function rmse(actual: Values, predicted: Values): number {
  return Math.sqrt(meanOver(actual, (row) => (actual[row] - predicted[row]) ** 2));
}

/** Mean absolute error. */
export function mae(actual: Values, predicted: Values): number {
  return meanOver(actual, (row) => Math.abs(actual[row] - predicted[row]));
}

/** Mean proportional error, |error| / actual, over the rows whose actual value is above zero. */
export function mpe(actual: Values, predicted: Values): number {
  let [total, rows] = [0, 0];
  for (let row = 0; row < actual.length; row++) {
    if (!(actual[row] > 0)) continue;
    total += Math.abs(actual[row] - predicted[row]) / actual[row];
    rows++;
  }
  return total / rows;
}

/** The share of rows that lie in their interval, its ends included. */
export function coverage(actual: Values, low: Values, high: Values): number {
  return meanOver(actual, (row) => Number(actual[row] >= low[row] && actual[row] <= high[row]));
}

/** The share of the variance that is explained. A bias counts against it. */
export function r2(actual: Values, predicted: Values): number {
  return 1 - (rmse(actual, predicted) / rmse(actual, new Float64Array(actual.length).fill(mean(actual)))) ** 2;
}

/**
 * The mean of −ln(the probability given to the actual class). `actual` holds class numbers from 0, and `probabilities`
 * is rows × classes. A probability counts as at least 1e-15, so that the loss is finite.
 */
export function logLoss(actual: Values, probabilities: Values): number {
  const classes = probabilities.length / actual.length;
  return meanOver(actual, (row) => -Math.log(Math.max(1e-15, probabilities[row * classes + actual[row]])));
}

/** The share of rows whose predicted class is the actual one. `likeliest` turns probabilities into classes. */
export function accuracy(actual: Values, predicted: Values): number {
  return meanOver(actual, (row) => Number(actual[row] === predicted[row]));
}

/**
 * The area under the ROC curve: the chance that a row of class 1 scores higher than a row of class 0, where a tie counts
 * half. It is NaN unless both classes occur.
 */
export function auc(actual: Values, scores: Values): number {
  const scoresOf = (label: number): Float64Array => Float64Array.from(scores).filter((_, row) => actual[row] === label);
  const [negatives, positives] = [scoresOf(0).sort(), scoresOf(1).sort()];
  let [wins, below, upTo] = [0, 0, 0];
  for (const score of positives) {
    while (negatives[below] < score) below++;
    while (negatives[upTo] <= score) upTo++;
    wins += (below + upTo) / 2;
  }
  return wins / (positives.length * negatives.length);
}

function meanOver(actual: Values, term: (row: number) => number): number {
  let [total, rows] = [0, 0];
  for (let row = 0; row < actual.length; row++) {
    if (Number.isNaN(actual[row])) continue;
    total += term(row);
    rows++;
  }
  return total / rows;
}
