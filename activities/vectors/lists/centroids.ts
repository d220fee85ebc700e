import { type Algebra, createRandom, kMeans, type Matrix } from 'headrace/ml';
import { subtractRow } from '../lopq/axes.ts';

const [MOST_LISTS, LEAST_ROWS_A_LIST] = [4096, 64];
const [TRAINING_ROWS_A_LIST, MOST_TRAINING_FLOATS, ITERATIONS] = [64, 2 ** 25, 10];
const CENTRE_ROWS = 63;

/** The number of lists for an index, and of rows to train their centroids on. */
export function planLists(rows: number, dimension: number): { lists: number; trainingRows: number } {
  const affordable = MOST_TRAINING_FLOATS / dimension;
  const most = Math.min(MOST_LISTS, rows / LEAST_ROWS_A_LIST, affordable / 16);
  const lists = Math.max(1, Math.floor(Math.min(2 * Math.sqrt(rows), most)));
  return { lists, trainingRows: Math.floor(Math.min(TRAINING_ROWS_A_LIST * lists, affordable)) };
}

/** Each column's median over some of the rows. Unlike the mean, a stray vector cannot pull it away. */
export function centreOf({ rows, columns, values }: Matrix): Float32Array {
  const sample = new Float32Array(Math.min(rows, CENTRE_ROWS));
  return Float32Array.from({ length: columns }, (_, column) => {
    for (let at = 0; at < sample.length; at++)
      sample[at] = values[Math.floor((at * rows) / sample.length) * columns + column];
    return sample.sort()[sample.length >> 1];
  });
}

/** It works around the centre, so that data far from the origin keeps its precision. */
export function fitCentroids(points: Matrix, lists: number, seed: number, algebra: Algebra): Matrix {
  const centre = centreOf(points);
  const options = { clusters: Math.min(lists, points.rows), iterations: ITERATIONS, start: 'random' as const };
  const centroids = kMeans(subtractRow(points, centre), options, algebra, createRandom(seed, 'lists'));
  return subtractRow(
    centroids,
    centre.map((value) => -value),
  );
}

/** Each row's list. */
export function labelRows(points: Matrix, centroids: Matrix, algebra: Algebra): Uint16Array {
  const centre = centreOf(centroids);
  return Uint16Array.from(algebra.nearest(subtractRow(points, centre), subtractRow(centroids, centre)).labels);
}
