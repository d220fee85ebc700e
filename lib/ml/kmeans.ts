import type { Algebra } from './algebra/algebra.ts';
import { simd } from './algebra/simd.ts';
import { createMatrix, type Matrix, pickRows } from './matrix.ts';
import { createRandom, type Random, shuffleFront } from './random.ts';

/** The settings of `kMeans`. */
export interface KMeansOptions {
  clusters: number;
  /** The most rounds to run. Default: 50. */
  iterations?: number;
  /** With more rows than this for each cluster, a sample of that size is clustered. Default: 1,000. */
  mostRowsEach?: number;
  /** Where the centroids start. Random rows give clusters of more even sizes. Default: `k-means++`. */
  start?: 'k-means++' | 'random';
  /** Default: 0. */
  seed?: number;
}

/** Seeding looks at this many rows for each cluster. */
const SEED_ROWS_EACH = 16;
/** It looks at fewer where that would take more multiplications than this. */
const SEED_WORK = 5e8;

/**
 * The centroids of k-means clusters, one a row, by Lloyd's algorithm. It needs at least as many
 * rows as clusters, and no missing values. A `random` generator takes the place of the seed.
 *
 *     const centroids = kMeans(x, { clusters: 8 });
 *     const labels = assignClusters(centroids, x);
 */
export function kMeans(
  all: Matrix,
  options: KMeansOptions,
  algebra: Algebra = simd,
  random: Random = createRandom(options.seed ?? 0),
): Matrix {
  const { clusters, iterations = 50, mostRowsEach = 1000 } = options;
  if (!(clusters >= 1 && clusters <= all.rows))
    throw new RangeError(`${all.rows} rows cannot form ${clusters} clusters.`);
  const order = Int32Array.from({ length: all.rows }, (_, row) => row);
  const used = Math.min(all.rows, clusters * mostRowsEach);
  shuffleFront(order, used, random);
  const points = pickRows(all, order.subarray(0, used));
  if (points.values.some(Number.isNaN)) throw new RangeError('k-means cannot take missing values. Fill them in first.');
  const seedRows = Math.max(
    clusters,
    Math.min(used, SEED_ROWS_EACH * clusters, Math.floor(SEED_WORK / (clusters * all.columns))),
  );
  const centroids =
    options.start === 'random' ? pickRows(all, order.subarray(0, clusters)) : seed(points, seedRows, clusters, random);
  let before: Int32Array | undefined;
  for (let iteration = 0; iteration < iterations; iteration++) {
    const { labels, distances } = algebra.nearest(points, centroids);
    if (before?.every((label, row) => label === labels[row])) break;
    before = labels;
    move(centroids, points, labels, distances);
  }
  return centroids;
}

/** For each row of `x`, the number of the nearest centroid. */
export function assignClusters(centroids: Matrix, x: Matrix): Int32Array {
  return simd.nearest(x, centroids).labels;
}

/** Each next seed is drawn in proportion to its squared distance from those so far. */
function seed({ columns, values }: Matrix, rows: number, clusters: number, random: Random): Matrix {
  const [seeds, distances] = [createMatrix(clusters, columns), new Float64Array(rows).fill(Number.POSITIVE_INFINITY)];
  for (let cluster = 0, chosen = 0; cluster < clusters; cluster++) {
    seeds.values.set(values.subarray(chosen * columns, (chosen + 1) * columns), cluster * columns);
    let total = 0;
    for (let row = 0; row < rows; row++) {
      let distance = 0;
      for (let column = 0; column < columns; column++) {
        const gap = values[row * columns + column] - values[chosen * columns + column];
        distance += gap * gap;
      }
      if (distance < distances[row]) distances[row] = distance;
      total += distances[row];
    }
    let left = total * random();
    for (chosen = 0; chosen < rows - 1 && left >= distances[chosen]; chosen++) left -= distances[chosen];
  }
  return seeds;
}

/** Moves each centroid to its rows' mean. One with no rows moves to the row that is farthest from its own centroid. */
function move(centroids: Matrix, { rows, columns, values }: Matrix, labels: Int32Array, distances: Float32Array): void {
  const [sums, counts] = [new Float64Array(centroids.values.length), new Int32Array(centroids.rows)];
  for (let row = 0, at = 0; row < rows; row++) {
    counts[labels[row]]++;
    for (let to = labels[row] * columns, end = at + columns; at < end; ) sums[to++] += values[at++];
  }
  let worst: number[] | undefined;
  for (const [cluster, count] of counts.entries()) {
    if (count === 0) worst ??= [...distances.keys()].sort((a, b) => distances[a] - distances[b]);
    const row = count === 0 ? (worst?.pop() ?? 0) : 0;
    for (let column = 0; column < columns; column++)
      centroids.values[cluster * columns + column] =
        count > 0 ? sums[cluster * columns + column] / count : values[row * columns + column];
  }
}
