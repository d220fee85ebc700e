import { createMatrix, type Matrix } from '../matrix.ts';

export interface Nearest {
  labels: Int32Array;
  /** Squared. */
  distances: Float32Array;
}

/** The two matrix operations that clustering and vector search spend their time in. `simd` implements them. */
export interface Algebra {
  /** left × rightᵀ: each row of the one with each row of the other. */
  multiply(left: Matrix, right: Matrix): Matrix;
  /** The nearest centroid of each point. The first wins a tie. */
  nearest(points: Matrix, centroids: Matrix): Nearest;
}

/** Single precision adds up this many products well enough. The blocks are added in double. */
const GRAM_ROWS = 1024;

/** The squared length of each row. */
export function squaredNorms({ rows, columns, values }: Matrix): Float32Array {
  const norms = new Float32Array(rows);
  for (let row = 0, at = 0; row < rows; row++) {
    let total = 0;
    for (const end = at + columns; at < end; at++) total += values[at] * values[at];
    norms[row] = total;
  }
  return norms;
}

/** A set of rows as their count, their sum, and the sum of their outer products, columns × columns. */
export interface Moments {
  count: number;
  sum: Float64Array;
  products: Float64Array;
}

/** The moments of a matrix's rows, from which their mean and covariance follow. */
export function momentsOf({ rows, columns, values }: Matrix, algebra: Algebra): Moments {
  const sum = new Float64Array(columns);
  for (let at = 0; at < values.length; at += columns)
    for (let column = 0; column < columns; column++) sum[column] += values[at + column];
  // Centred first, so that data far from the origin loses no precision.
  const mean = sum.map((total) => total / (rows || 1));
  const products = Float64Array.from(
    { length: columns * columns },
    (_, at) => sum[Math.floor(at / columns)] * mean[at % columns],
  );
  for (let from = 0; from < rows; from += GRAM_ROWS) {
    const block = createMatrix(columns, Math.min(GRAM_ROWS, rows - from));
    for (let row = 0; row < block.columns; row++) {
      for (let column = 0; column < columns; column++)
        block.values[column * block.columns + row] = values[(from + row) * columns + column] - mean[column];
    }
    const part = algebra.multiply(block, block).values;
    for (let at = 0; at < part.length; at++) products[at] += part[at];
  }
  return { count: rows, sum, products };
}

/** The moments of two sets of rows together. */
export function addMoments(a: Moments, b: Moments): Moments {
  const add = (key: 'sum' | 'products'): Float64Array => a[key].map((value, at) => value + b[key][at]);
  return { count: a.count + b.count, sum: add('sum'), products: add('products') };
}
