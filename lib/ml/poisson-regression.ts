import { createMatrix, type Matrix, pickRows } from './matrix.ts';
import { RowSums } from './products.ts';
import { solveSymmetric } from './solve.ts';

const NEWTON_STEPS = 4;
/** The curvature only steers the steps, so a sample of the rows is enough for it. The gradient uses all. */
const CURVATURE_ROWS = 12_000;
/** No correction is more than this, up or down, on the log scale. */
const LARGEST_EXPONENT = 4;

/**
 * Fits y ≈ start × exp(x · weights) by Newton's method, on the first `columns` columns of the listed rows. `penalty`
 * pulls the weights towards zero, where the fit is `start` itself.
 */
export function fitPoissonRegression(
  examples: { x: Matrix; y: ArrayLike<number>; start: ArrayLike<number> },
  { rows, columns, penalty }: { rows: ArrayLike<number>; columns: number; penalty: number },
): Float64Array {
  const { x, y, start } = gather(examples, rows, columns);
  const sums = new RowSums(columns);
  const weights = new Float64Array(columns);
  const [errors, curvatures] = [new Float64Array(x.rows), new Float64Array(x.rows)];
  for (let step = 0; step < NEWTON_STEPS && x.rows > 0; step++) {
    for (let row = 0; row < x.rows; row++) {
      const fitted = step === 0 ? start[row] : start[row] * poissonFactor(weights, x, row);
      errors[row] = y[row] - fitted;
      // Overstating the curvature where a count is far above its fit keeps the step from overshooting.
      curvatures[row] = fitted + Math.max(0, errors[row] / 2);
    }
    const descent = sums.weighted(x, errors).map((gradient, i) => gradient - penalty * weights[i]);
    const sample = sampleByCurvature(curvatures);
    const hessian = sums.products(pickRows(x, sample.rows), sample.weights);
    const change = solveSymmetric((i, j) => hessian(i, j) + (i === j ? penalty : 0), descent);
    for (let i = 0; i < columns; i++) weights[i] += change[i];
  }
  return weights;
}

/** A copy of the listed rows, with only their first `columns` columns. */
function gather(
  examples: { x: Matrix; y: ArrayLike<number>; start: ArrayLike<number> },
  rows: ArrayLike<number>,
  columns: number,
): { x: Matrix; y: Float64Array; start: Float64Array } {
  const x = createMatrix(rows.length, columns);
  const [y, start] = [new Float64Array(rows.length), new Float64Array(rows.length)];
  const { values, columns: width } = examples.x;
  for (let index = 0; index < rows.length; index++) {
    const row = rows[index];
    for (let column = 0; column < columns; column++) x.values[index * columns + column] = values[row * width + column];
    y[index] = examples.y[row];
    start[index] = examples.start[row];
  }
  return { x, y, start };
}

/** Rows are drawn in proportion to their curvature, so no heavy one is missed. Each stands for those that were passed over. */
function sampleByCurvature(curvatures: Float64Array): { rows: number[]; weights: Float64Array } {
  let total = 0;
  for (let row = 0; row < curvatures.length; row++) total += curvatures[row];
  const share = curvatures.length > CURVATURE_ROWS ? total / CURVATURE_ROWS : 0;
  const [rows, weights]: number[][] = [[], []];
  for (let row = 0, owed = 0; row < curvatures.length; row++) {
    owed += curvatures[row];
    if (owed < share) continue;
    rows.push(row);
    weights.push(owed);
    owed = 0;
  }
  return { rows, weights: new Float64Array(weights) };
}

/** What the fit multiplies a row's start by. */
export function poissonFactor(weights: Float64Array, x: Matrix, row: number): number {
  let exponent = 0;
  for (let i = 0; i < weights.length; i++) exponent += weights[i] * x.values[row * x.columns + i];
  return Math.exp(Math.max(-LARGEST_EXPONENT, Math.min(LARGEST_EXPONENT, exponent)));
}
