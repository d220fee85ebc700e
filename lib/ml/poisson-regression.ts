import type { Matrix } from './matrix.ts';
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
  const { x, y, start } = examples;
  const weights = new Float64Array(columns);
  const curvatures = new Float64Array(rows.length);
  for (let step = 0; step < NEWTON_STEPS; step++) {
    const descent = weights.map((weight) => -penalty * weight);
    for (let index = 0; index < rows.length; index++) {
      const row = rows[index];
      const fitted = start[row] * poissonFactor(weights, x, row);
      const error = y[row] - fitted;
      for (let i = 0, at = row * x.columns; i < columns; i++) descent[i] += error * x.values[at + i];
      // Overstating the curvature where a count is far above its fit keeps the step from overshooting.
      curvatures[index] = fitted + Math.max(0, error / 2);
    }
    const hessian = sampledHessian(x, rows, columns, curvatures);
    const change = solveSymmetric((i, j) => hessian[i * columns + j] + (i === j ? penalty : 0), descent);
    for (let i = 0; i < columns; i++) weights[i] += change[i];
  }
  return weights;
}

/** columns × columns, lower triangle. Rows are drawn in proportion to their curvature, so no heavy one is missed. */
function sampledHessian(x: Matrix, rows: ArrayLike<number>, columns: number, curvatures: Float64Array): Float64Array {
  const hessian = new Float64Array(columns * columns);
  const share = rows.length > CURVATURE_ROWS ? curvatures.reduce((a, b) => a + b) / CURVATURE_ROWS : 0;
  let owed = 0;
  for (let index = 0; index < rows.length; index++) {
    owed += curvatures[index];
    if (owed < share) continue;
    const at = rows[index] * x.columns;
    for (let i = 0; i < columns; i++) {
      const cell = owed * x.values[at + i];
      for (let j = 0; j <= i; j++) hessian[i * columns + j] += cell * x.values[at + j];
    }
    owed = 0;
  }
  return hessian;
}

/** What the fit multiplies a row's start by. */
export function poissonFactor(weights: Float64Array, x: Matrix, row: number): number {
  let exponent = 0;
  for (let i = 0; i < weights.length; i++) exponent += weights[i] * x.values[row * x.columns + i];
  return Math.exp(Math.max(-LARGEST_EXPONENT, Math.min(LARGEST_EXPONENT, exponent)));
}
