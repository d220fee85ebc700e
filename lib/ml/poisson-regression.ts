import { CholeskyDecomposition, Matrix as Dense } from 'ml-matrix';
import type { Matrix } from './matrix.ts';

const NEWTON_STEPS = 4;
/** No correction is more than this factor, up or down, on the log scale. */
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
  for (let step = 0; step < NEWTON_STEPS; step++) {
    /** columns × columns, lower triangle */
    const hessian = new Float64Array(columns * columns);
    const descent = weights.map((weight) => -penalty * weight);
    for (let index = 0; index < rows.length; index++) {
      const row = rows[index];
      const at = row * x.columns;
      const fitted = start[row] * poissonFactor(weights, x, row);
      // The larger of the two as the curvature keeps a step from overshooting a count far above its fit.
      const curvature = Math.max(fitted, (fitted + y[row]) / 2);
      for (let i = 0; i < columns; i++) {
        const cell = x.values[at + i];
        if (cell === 0) continue;
        descent[i] += (y[row] - fitted) * cell;
        for (let j = 0; j <= i; j++) hessian[i * columns + j] += curvature * cell * x.values[at + j];
      }
    }
    const system = Array.from(weights, (_, i) =>
      Array.from(weights, (_, j) => hessian[Math.max(i, j) * columns + Math.min(i, j)] + (i === j ? penalty : 0)),
    );
    const change = new CholeskyDecomposition(system).solve(Dense.columnVector(Array.from(descent)));
    for (let i = 0; i < columns; i++) weights[i] += change.get(i, 0);
  }
  return weights;
}

/** What the fit multiplies a row's start by. */
export function poissonFactor(weights: Float64Array, x: Matrix, row: number): number {
  let exponent = 0;
  for (let i = 0; i < weights.length; i++) exponent += weights[i] * x.values[row * x.columns + i];
  return Math.exp(Math.max(-LARGEST_EXPONENT, Math.min(LARGEST_EXPONENT, exponent)));
}
