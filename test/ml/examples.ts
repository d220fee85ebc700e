import { createRandom } from '../../lib/ml/random.ts';

export const matrixOf = (rows: number[][]) => ({
  rows: rows.length,
  columns: rows[0].length,
  values: Float32Array.from(rows.flat()),
});

/** Rows of three uniform features, with the target that each gives. */
export function draw(rows: number, seed: number, target) {
  const random = createRandom(seed);
  const x = Array.from({ length: rows }, () => [random(), random(), random()].map(Math.fround));
  return { x: matrixOf(x), y: Float64Array.from(x, (row) => target(row, random)) };
}
