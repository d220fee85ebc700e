import { type Algebra, createRandom, kMeans, type Matrix } from 'headrace/ml';
import { subtractRow } from '../lopq/axes.ts';

const [MOST_LISTS, LEAST_ROWS_A_LIST] = [4096, 64];
const [TRAINING_ROWS_A_LIST, MOST_TRAINING_FLOATS, ITERATIONS] = [64, 2 ** 25, 10];

/** The number of lists for an index, and of rows to train their centroids on. */
export function planLists(rows: number, dimension: number): { lists: number; trainingRows: number } {
  const affordable = MOST_TRAINING_FLOATS / dimension;
  const most = Math.min(MOST_LISTS, rows / LEAST_ROWS_A_LIST, affordable / 16);
  const lists = Math.max(1, Math.floor(Math.min(2 * Math.sqrt(rows), most)));
  return { lists, trainingRows: Math.floor(Math.min(TRAINING_ROWS_A_LIST * lists, affordable)) };
}

export function meanRow({ rows, columns, values }: Matrix): Float32Array {
  const sums = new Float64Array(columns);
  for (let at = 0; at < values.length; at += columns)
    for (let column = 0; column < columns; column++) sums[column] += values[at + column];
  return Float32Array.from(sums, (sum) => sum / (rows || 1));
}

/** It works around the mean, so that data far from the origin keeps its precision. */
export function fitCentroids(points: Matrix, lists: number, seed: number, algebra: Algebra): Matrix {
  const mean = meanRow(points);
  const options = { clusters: Math.min(lists, points.rows), iterations: ITERATIONS, start: 'random' as const };
  const centroids = kMeans(subtractRow(points, mean), options, algebra, createRandom(seed, 'lists'));
  return subtractRow(
    centroids,
    mean.map((value) => -value),
  );
}

/** Each row's list. */
export function labelRows(points: Matrix, centroids: Matrix, algebra: Algebra): Uint16Array {
  const mean = meanRow(centroids);
  return Uint16Array.from(algebra.nearest(subtractRow(points, mean), subtractRow(centroids, mean)).labels);
}
