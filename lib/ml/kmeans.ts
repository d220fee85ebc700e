import type { Algebra } from './algebra/algebra.ts';
import { createMatrix, type Matrix, pickRows } from './matrix.ts';
import { type Random, shuffleFront } from './random.ts';

export interface KMeansOptions {
  clusters: number;
  iterations: number;
  /** More rows than this for each cluster add little, so a sample is taken. */
  mostRowsEach: number;
}

/** Seeding looks at this many rows for each cluster, unless that takes more multiplications than this. */
const [SEED_ROWS_EACH, SEED_WORK] = [16, 5e8];

/** Lloyd's algorithm from k-means++ seeds. It needs as many rows as clusters, and never gives NaN. */
export function kMeans(
  all: Matrix,
  { clusters, iterations, mostRowsEach }: KMeansOptions,
  algebra: Algebra,
  random: Random,
): Matrix {
  const order = Int32Array.from({ length: all.rows }, (_, row) => row);
  const used = Math.min(all.rows, clusters * mostRowsEach);
  shuffleFront(order, used, random);
  const points = pickRows(all, order.subarray(0, used));
  const seedRows = Math.max(
    clusters,
    Math.min(used, SEED_ROWS_EACH * clusters, Math.floor(SEED_WORK / (clusters * all.columns))),
  );
  const centroids = seed(points, seedRows, clusters, random);
  let before: Int32Array | undefined;
  for (let iteration = 0; iteration < iterations; iteration++) {
    const { labels, distances } = algebra.nearest(points, centroids);
    if (before?.every((label, row) => label === labels[row])) break;
    before = labels;
    move(centroids, points, labels, distances);
  }
  return centroids;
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

/** Moves each centroid to its rows' mean. One with no rows takes the row that is worst served. */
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
