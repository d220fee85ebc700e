import { createRequire } from 'node:module';
import { onFirstNeed } from '../first-need.ts';

// Importing this CommonJS package makes Node scan it for exports, which takes four times as long as loading it.
const load = onFirstNeed((): typeof import('ml-matrix') => createRequire(import.meta.url)('ml-matrix'));

/** Solves A x = b for a positive definite A, given by its lower triangle: `cell` is asked only for j ≤ i. */
export function solveSymmetric(cell: (i: number, j: number) => number, b: Float64Array): Float64Array {
  if (b.length === 0) return b;
  const { CholeskyDecomposition, Matrix } = load();
  const system = Array.from(b, (_, i) => Array.from(b, (_, j) => cell(Math.max(i, j), Math.min(i, j))));
  return Float64Array.from(new CholeskyDecomposition(system).solve(Matrix.columnVector(Array.from(b))).getColumn(0));
}

/** The eigenvalues of a symmetric matrix in ascending order, each with its vector. `cell` is asked only for j ≤ i. */
export function eigenSymmetric(
  cell: (i: number, j: number) => number,
  size: number,
): { values: number[]; vectors: number[][] } {
  const matrix = Array.from({ length: size }, (_, i) =>
    Array.from({ length: size }, (_, j) => cell(Math.max(i, j), Math.min(i, j))),
  );
  const { realEigenvalues, eigenvectorMatrix } = new (load().EigenvalueDecomposition)(matrix, {
    assumeSymmetric: true,
  });
  return { values: realEigenvalues, vectors: eigenvectorMatrix.transpose().to2DArray() };
}
