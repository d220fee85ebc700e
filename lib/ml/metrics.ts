// A row whose actual value is unknown (NaN) takes no part in any of these.
import { mean } from './statistics.ts';

type Values = ArrayLike<number>;

export function rmse(actual: Values, predicted: Values): number {
  return Math.sqrt(meanOver(actual, (row) => (actual[row] - predicted[row]) ** 2));
}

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

function meanOver(actual: Values, term: (row: number) => number): number {
  let [total, rows] = [0, 0];
  for (let row = 0; row < actual.length; row++) {
    if (Number.isNaN(actual[row])) continue;
    total += term(row);
    rows++;
  }
  return total / rows;
}
