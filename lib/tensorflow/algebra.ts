import { type Algebra, squaredNorms } from '../ml/algebra/algebra.ts';
import { simd } from '../ml/algebra/simd.ts';
import { createMatrix, type Matrix } from '../ml/matrix.ts';
import type { Tensor, TensorFlow } from './types.ts';

/** Below this dimension, the fused SIMD kernel is faster than a matrix product and a second pass. */
const SMALLEST_DIMENSION = 32;
const BLOCK_FLOATS = 1 << 21;

/** TensorFlow's matrix product, for large dimensions and for a GPU. */
export function tensorAlgebra(tf: TensorFlow): Algebra {
  const inBlocks = (left: Matrix, right: Matrix, use: (product: Tensor, from: number) => void): void =>
    tf.tidy(() => {
      const { rows, columns, values } = left;
      const [other, step] = [
        tf.tensor2d(right.values, [right.rows, columns]),
        Math.max(16, Math.floor(BLOCK_FLOATS / Math.max(columns, right.rows))),
      ];
      for (let from = 0; from < rows; from += step) {
        const block = values.subarray(from * columns, (from + step) * columns);
        tf.tidy(() => use(tf.matMul(tf.tensor2d(block, [block.length / columns, columns]), other, false, true), from));
      }
    });
  return {
    multiply(left, right) {
      if (left.columns < SMALLEST_DIMENSION) return simd.multiply(left, right);
      const product = createMatrix(left.rows, right.rows);
      inBlocks(left, right, (part, from) => product.values.set(part.dataSync(), from * right.rows));
      return product;
    },
    nearest(points, centroids) {
      if (points.columns < SMALLEST_DIMENSION) return simd.nearest(points, centroids);
      const [labels, distances, halves] = [
        new Int32Array(points.rows),
        squaredNorms(points),
        squaredNorms(centroids).map((norm) => norm / 2),
      ];
      inBlocks(points, centroids, (product, from) => {
        const scores = tf.sub(product, tf.tensor1d(halves));
        labels.set(tf.argMax(scores, 1).dataSync(), from);
        for (const [row, score] of tf.max(scores, 1).dataSync().entries())
          distances[from + row] = Math.max(0, distances[from + row] - 2 * score);
      });
      return { labels, distances };
    },
  };
}
