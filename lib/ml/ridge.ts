import type { Matrix } from './matrix.ts';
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
  const { rows, columns, values } = x;
  const means = columnMeans(x);
  /** columns × columns, lower triangle */
  const gram = new Float64Array(columns * columns);
  const moments = new Float64Array(columns);
  // One-hot columns are mostly zero, so only a row's other cells are multiplied, and centring comes after.
  const [filled, cells] = [new Int32Array(columns), new Float64Array(columns)];
  let total = 0;
  for (let row = 0; row < rows; row++) {
    let count = 0;
    for (let column = 0; column < columns; column++) {
      const value = values[row * columns + column];
      if (value === 0) continue;
      filled[count] = column;
      cells[count++] = Number.isNaN(value) ? means[column] : value;
    }
    for (let i = 0; i < count; i++) {
      const [start, cell] = [filled[i] * columns, cells[i]];
      for (let j = 0; j <= i; j++) gram[start + filled[j]] += cell * cells[j];
      moments[filled[i]] += cell * y[row];
    }
    total += y[row];
  }

  const covariance = (i: number, j: number): number => gram[i * columns + j] - rows * means[i] * means[j];
  // A constant column gets a scale of zero, and so a weight of zero.
  const scales = means.map((_, i) =>
    covariance(i, i) > 1e-9 * gram[i * columns + i] ? (covariance(i, i) / rows) ** -0.5 : 0,
  );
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

/** The mean of each column's known values, or 0 if it has none. */
export function columnMeans({ rows, columns, values }: Matrix): Float64Array {
  const [sums, counts] = [new Float64Array(columns), new Float64Array(columns)];
  for (let row = 0; row < rows; row++) {
    for (let column = 0; column < columns; column++) {
      const value = values[row * columns + column];
      if (Number.isNaN(value)) continue;
      sums[column] += value;
      counts[column]++;
    }
  }
  return sums.map((sum, column) => sum / (counts[column] || 1));
}
