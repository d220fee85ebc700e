import { type Algebra, createMatrix, linalg, type Matrix, type Moments, pickRows, rowsByLabel } from 'headrace/ml';
import type { Span } from 'headrace/pipeline';
import type { Frames, Pca } from './model.ts';

/**
 * Deals eigenvalues into buckets of equal size so that their products are alike (Ge and others, 2013), and answers with
 * their indexes, bucket by bucket.
 */
export function allocateEigenvalues(eigenvalues: ArrayLike<number>, buckets: number): number[] {
  const sizes = Array.from(eigenvalues, Math.abs);
  const unit = sizes.reduce((least, size) => (size > 0 && size < least ? size : least), Number.MAX_VALUE);
  const dealt = Array.from({ length: buckets }, () => ({ indexes: [] as number[], logs: 0 }));
  for (const index of [...sizes.keys()].sort((a, b) => eigenvalues[b] - eigenvalues[a] || b - a)) {
    const open = dealt.filter(({ indexes }) => indexes.length < sizes.length / buckets);
    const bucket = open.reduce((lowest, other) => (other.logs < lowest.logs ? other : lowest));
    bucket.indexes.push(index);
    bucket.logs += Math.log2(sizes[index] / unit);
  }
  return dealt.flatMap(({ indexes }) => indexes);
}

/** As yahoo/lopq estimates it: the products over n − 1, less the mean's own. */
function covarianceOf({ count, sum, products }: Moments): (i: number, j: number) => number {
  const size = sum.length;
  return (i, j) =>
    (products[i * size + j] + products[j * size + i]) / (2 * (count - 1)) - (sum[i] * sum[j]) / count ** 2;
}

/** A cluster with fewer rows than dimensions keeps the plain axes, and an empty one has a mean of zero. */
export function frameOf(moments: Moments, buckets: number): { rotation: Float32Array; mean: Float32Array } {
  const { count, sum } = moments;
  const size = sum.length;
  const plain = Array.from(sum, (_, axis) => Array.from(sum, (_, at) => Number(at === axis)));
  const { values, vectors } =
    count < Math.max(2, size)
      ? { values: plain.map(() => 1), vectors: plain }
      : linalg.eigenSymmetric(covarianceOf(moments), size);
  return {
    rotation: Float32Array.from(allocateEigenvalues(values, buckets).flatMap((index) => vectors[index])),
    mean: Float32Array.from(sum, (total) => total / (count || 1)),
  };
}

/** The moments of the residuals, cluster by cluster. */
export function* residualMoments(
  points: Matrix,
  centroids: Matrix,
  { from, to }: Span,
  algebra: Algebra,
): Generator<Moments> {
  const members = rowsByLabel(algebra.nearest(points, centroids).labels, centroids.rows);
  for (let cluster = from; cluster < to; cluster++) {
    const own = pickRows(points, members[cluster]);
    yield linalg.momentsOf(subtractRow(own, centroids.values.subarray(cluster * own.columns), own), algebra);
  }
}

export function fitFrames(
  points: Matrix,
  centroids: Matrix,
  clusters: Span,
  buckets: number,
  algebra: Algebra,
): Frames {
  const [size, count] = [points.columns, clusters.to - clusters.from];
  const frames = { rotations: new Float32Array(count * size * size), means: new Float32Array(count * size) };
  let at = 0;
  for (const moments of residualMoments(points, centroids, clusters, algebra)) {
    const { rotation, mean } = frameOf(moments, buckets);
    frames.rotations.set(rotation, at * size * size);
    frames.means.set(mean, at++ * size);
  }
  return frames;
}

/** Keeps the strongest axes, in an order that balances the variance between the two halves. */
export function fitPca(moments: Moments, dimensions: number): Pca {
  const { count, sum, products } = moments;
  const size = sum.length;
  // The textbook estimate: with the other, data far from the origin gains an axis along its mean.
  const all = linalg.eigenSymmetric(
    (i, j) => (products[i * size + j] - (sum[i] * sum[j]) / count) / Math.max(1, count - 1),
    size,
  );
  const [values, vectors] = [all.values.slice(-dimensions), all.vectors.slice(-dimensions)];
  const order = allocateEigenvalues(values, 2);
  return {
    mean: Float32Array.from(sum, (total) => total / count),
    axes: { rows: dimensions, columns: size, values: Float32Array.from(order.flatMap((index) => vectors[index])) },
    variances: order.map((index) => Math.max(0, values[index])),
    totalVariance: all.values.reduce((a, b) => a + b),
  };
}

export function applyPca(points: Matrix, pca: Pca | undefined, algebra: Algebra): Matrix {
  return pca ? algebra.multiply(subtractRow(points, pca.mean), pca.axes) : points;
}

export function subtractRow(
  { rows, columns, values }: Matrix,
  row: Float32Array,
  into = createMatrix(rows, columns),
): Matrix {
  const target = into.values;
  for (let at = 0; at < values.length; at += columns)
    for (let column = 0; column < columns; column++) target[at + column] = values[at + column] - row[column];
  return into;
}
