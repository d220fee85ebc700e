import type { Matrix } from './matrix.ts';
import { RowSums } from './products.ts';
import { solveSymmetric } from './solve.ts';

/** A linear model that predicts a number. It is plain data, and can be stored as it is. */
export interface Ridge {
  intercept: number;
  /** Per column. */
  weights: Float64Array;
  /** Per column: the training mean, which stands in for a missing value. */
  means: Float64Array;
}

/** Least squares with `penalty` on the weights of the standardised columns. The intercept is not penalised. */
export function fitRidge(x: Matrix, y: ArrayLike<number>, penalty = 1): Ridge {
  const { rows } = x;
  const sums = new RowSums(x.columns);
  const means = sums.findMeans(x);
  // Centring comes after the sums, so that the zeros of one-hot columns cost nothing.
  const gram = sums.products(x);
  const outputs = new Float64Array(rows);
  let total = 0;
  for (let row = 0; row < rows; row++) {
    outputs[row] = y[row];
    total += y[row];
  }
  const moments = sums.weighted(x, outputs);

  const covariance = (i: number, j: number): number => gram(i, j) - rows * means[i] * means[j];
  // A constant column gets a scale of zero, and so a weight of zero.
  const scales = means.map((_, i) => (covariance(i, i) > 1e-9 * gram(i, i) ? (covariance(i, i) / rows) ** -0.5 : 0));
  const standardised = (i: number, j: number): number =>
    covariance(i, j) * scales[i] * scales[j] + (i === j ? penalty : 0);
  const targets = moments.map((moment, i) => (moment - means[i] * total) * scales[i]);
  const weights = solveSymmetric(standardised, targets).map((weight, i) => weight * scales[i]);
  return { intercept: weights.reduce((rest, weight, i) => rest - weight * means[i], total / rows), weights, means };
}

/** The prediction for each row. A missing value counts as its column's training mean. */
export function predictRidge({ intercept, weights, means }: Ridge, { rows, columns, values }: Matrix): Float64Array {
  const predictions = new Float64Array(rows);
  for (let row = 0; row < rows; row++) {
    let prediction = intercept;
    for (let column = 0; column < columns; column++) {
      const value = values[row * columns + column];
      prediction += weights[column] * (Number.isNaN(value) ? means[column] : value);
    }
    predictions[row] = prediction;
  }
  return predictions;
}
