import { checkClasses } from './checks.ts';
import { minimise } from './lbfgs.ts';
import type { Matrix } from './matrix.ts';
import { classShares, softmaxRow } from './softmax.ts';

/** A linear model that predicts the probability of each class. It is plain data, and can be stored as it is. */
export interface Logistic {
  classes: number;
  /** (columns + 1) × classes. The last row holds the intercepts. With two classes, those of class 0 are all zero. */
  weights: Float64Array;
  /** Per column: the training mean, which stands in for a missing value. */
  means: Float64Array;
}

/** The cells of a matrix that are not zero, row by row, with a 1 for the intercept at the end of each row. */
interface SparseRows {
  /** Per row, and one more: where its cells start. */
  starts: Int32Array;
  columns: Int32Array;
  values: Float32Array;
}

const MOST_ITERATIONS = 100;

/**
 * Logistic regression, or softmax regression for more than two classes. `y` holds class numbers from 0. It minimises
 * the summed log loss plus `penalty` / 2 times the squared weights, so the columns should have like scales, as a dense
 * encoder gives them. Give `classes` if the last ones may be absent from `y`.
 *
 *     const logistic = fitLogistic(x, y, { penalty: 1 });
 *     const probabilities = predictLogistic(logistic, newX); // rows × classes
 */
export function fitLogistic(
  x: Matrix,
  y: ArrayLike<number>,
  options: { penalty?: number; classes?: number } = {},
): Logistic {
  const { penalty = 1 } = options;
  const classes = checkClasses(x, y, options.classes);
  const means = columnMeans(x);
  const rows = toSparse(x, means);
  const intercepts = x.columns * classes;
  const scores = new Float64Array(classes);
  const start = new Float64Array(intercepts + classes);
  const shares = classShares(y, classes);
  for (const [label, share] of shares.entries()) start[intercepts + label] = Math.log(share / shares[0]);
  // A class with no rows would have its intercept fall for ever, so the intercepts are then held near their start.
  const interceptPenalty = new Set(Array.from(y)).size < classes ? 1 : 0;

  const objective = (weights: Float64Array, gradient: Float64Array): number => {
    gradient.fill(0);
    let loss = 0;
    for (let row = 0; row < x.rows; row++) {
      predictRow(rows, row, weights, scores);
      loss -= Math.log(Math.max(1e-300, scores[y[row]]));
      scores[y[row]] -= 1;
      addGradient(rows, row, scores, gradient);
    }
    for (let at = 0; at < weights.length; at++) {
      const strength = at < intercepts ? penalty : interceptPenalty;
      loss += (strength / 2) * (weights[at] - start[at]) ** 2;
      gradient[at] += strength * (weights[at] - start[at]);
    }
    return loss;
  };
  // On many rows, the last digits of the loss take most of the time, and are far below its sampling noise.
  const tolerance = Math.min(1e-4, 1e-7 * x.rows);
  return { classes, weights: minimise(objective, start, { iterations: MOST_ITERATIONS, tolerance }), means };
}

/** The probability of each class for each row, as rows × classes. */
export function predictLogistic({ classes, weights, means }: Logistic, x: Matrix): Float64Array {
  const rows = toSparse(x, means);
  const probabilities = new Float64Array(x.rows * classes);
  for (let row = 0; row < x.rows; row++)
    predictRow(rows, row, weights, probabilities.subarray(row * classes, (row + 1) * classes));
  return probabilities;
}

/** The mean of each column's known values, or 0 if it has none. `RowSums` would take memory in the square of the columns. */
function columnMeans({ rows, columns, values }: Matrix): Float64Array {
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

/** With two classes, one score is enough, and class 0 keeps a score of zero. */
function firstScored(classes: number): number {
  return classes === 2 ? 1 : 0;
}

function predictRow(rows: SparseRows, row: number, weights: Float64Array, probabilities: Float64Array): void {
  const { starts, columns, values } = rows;
  const classes = probabilities.length;
  probabilities[0] = 0;
  for (let label = firstScored(classes); label < classes; label++) {
    let score = 0;
    for (let at = starts[row], end = starts[row + 1]; at < end; at++)
      score += values[at] * weights[columns[at] * classes + label];
    probabilities[label] = score;
  }
  softmaxRow(probabilities, 0, classes);
}

function addGradient(rows: SparseRows, row: number, errors: Float64Array, gradient: Float64Array): void {
  const { starts, columns, values } = rows;
  const classes = errors.length;
  for (let label = firstScored(classes); label < classes; label++) {
    const error = errors[label];
    for (let at = starts[row], end = starts[row + 1]; at < end; at++)
      gradient[columns[at] * classes + label] += values[at] * error;
  }
}

/** One-hot columns are mostly zero, and leaving those cells out saves most of the work. */
function toSparse(x: Matrix, means: Float64Array): SparseRows {
  let size = x.rows;
  for (let at = 0; at < x.values.length; at++) size += Number(x.values[at] !== 0);
  const [starts, columns, values] = [new Int32Array(x.rows + 1), new Int32Array(size), new Float32Array(size)];
  for (let row = 0, at = 0; row < x.rows; row++) {
    for (let column = 0; column <= x.columns; column++) {
      const value = column < x.columns ? x.values[row * x.columns + column] : 1;
      if (value === 0) continue;
      columns[at] = column;
      values[at++] = Number.isNaN(value) ? means[column] : value;
    }
    starts[row + 1] = at;
  }
  return { starts, columns, values };
}
