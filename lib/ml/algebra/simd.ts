import { type Instance, instantiate } from '../../wasm.ts';
import { createMatrix, type Matrix } from '../matrix.ts';
import { type Algebra, squaredNorms } from './algebra.ts';

/** See kernels.as.ts. */
interface Kernels {
  multiply(
    left: number,
    rows: number,
    right: number,
    blocks: number,
    dimension: number,
    out: number,
    stride: number,
  ): void;
  lowest(
    left: number,
    rows: number,
    right: number,
    blocks: number,
    dimension: number,
    first: number,
    least: number,
    labels: number,
    spare: number,
  ): void;
}

/** The right side is taken in pieces that stay in the processor's cache, and the left in pieces of this many rows. */
const [PIECE_FLOATS, MOST_BLOCKS, PIECE_ROWS] = [24_000, 128, 512];

let workspace: Instance<Kernels> | undefined;

/** Regions of these sizes in floats, as float offsets into one memory that calls share. */
function reserve(...sizes: number[]): { kernels: Kernels; floats: Float32Array; starts: number[] } {
  const padded = sizes.map((size) => Math.ceil(size / 16) * 16);
  const bytes = 4 * padded.reduce((a, b) => a + b);
  if (!workspace || workspace.buffer.byteLength - workspace.offsets[0] < bytes)
    workspace = instantiate<Kernels>(new URL('./kernels.wasm', import.meta.url), [Math.max(1.5 * bytes, 4e6)]);
  const base = workspace.offsets[0] / 4;
  const starts = padded.map((_, region) => padded.slice(0, region).reduce((a, b) => a + b, base));
  return { kernels: workspace.kernels, floats: new Float32Array(workspace.buffer), starts };
}

/** Without `biases`, they are zero. With them, the rows that fill the last block can never be the lowest. */
function pack(
  { rows, columns, values }: Matrix,
  floats: Float32Array,
  start: number,
  factor: number,
  biases?: Float32Array,
): void {
  for (let row = 0; row < 8 * Math.ceil(rows / 8); row++) {
    const first = start + (row >> 3) * 8 * (columns + 1) + (row & 7);
    for (let column = 0; column < columns; column++)
      floats[first + 8 * column] = row < rows ? factor * values[row * columns + column] : 0;
    floats[first + 8 * columns] = !biases ? 0 : row < rows ? biases[row] : Number.POSITIVE_INFINITY;
  }
}

function shapeOf({ rows, columns }: Matrix): { blocks: number; blockFloats: number; step: number } {
  const blockFloats = 8 * (columns + 1);
  return {
    blocks: Math.ceil(rows / 8),
    blockFloats,
    step: Math.max(1, Math.min(MOST_BLOCKS, Math.floor(PIECE_FLOATS / blockFloats))),
  };
}

/** WebAssembly's SIMD, on one thread. It beats a general matrix product where the dimension is small. */
export const simd: Algebra = {
  multiply(left, right) {
    const { columns } = left;
    const { blocks, blockFloats, step } = shapeOf(right);
    const { kernels, floats, starts } = reserve(PIECE_ROWS * columns, blocks * blockFloats, PIECE_ROWS * 8 * blocks);
    const [rowsAt, rightAt, outAt] = starts;
    pack(right, floats, rightAt, 1);
    const product = createMatrix(left.rows, right.rows);
    for (let from = 0; from < left.rows; from += PIECE_ROWS) {
      const rows = Math.min(PIECE_ROWS, left.rows - from);
      floats.set(left.values.subarray(from * columns, (from + rows) * columns), rowsAt);
      for (let block = 0; block < blocks; block += step) {
        const piece = 4 * (rightAt + block * blockFloats);
        kernels.multiply(
          4 * rowsAt,
          (rows + 3) & ~3,
          piece,
          Math.min(step, blocks - block),
          columns,
          4 * (outAt + 8 * block),
          32 * blocks,
        );
      }
      for (let row = 0, to = from * right.rows; row < rows; row++) {
        for (let at = outAt + row * 8 * blocks, end = at + right.rows; at < end; at++)
          product.values[to++] = floats[at];
      }
    }
    return product;
  },

  nearest(points, centroids) {
    const { columns } = points;
    const { blocks, blockFloats, step } = shapeOf(centroids);
    const { kernels, floats, starts } = reserve(
      PIECE_ROWS * columns,
      blocks * blockFloats,
      PIECE_ROWS,
      PIECE_ROWS,
      32 * step,
    );
    const [rowsAt, rightAt, leastAt, labelsAt, spareAt] = starts;
    // |p − c|² is |p|² + (|c|² − 2 p · c), and only the bracket depends on c.
    pack(centroids, floats, rightAt, -2, squaredNorms(centroids));
    const [labels, distances] = [new Int32Array(points.rows), squaredNorms(points)];
    for (let from = 0; from < points.rows; from += PIECE_ROWS) {
      const rows = Math.min(PIECE_ROWS, points.rows - from);
      floats.set(points.values.subarray(from * columns, (from + rows) * columns), rowsAt);
      floats.fill(Number.POSITIVE_INFINITY, leastAt, leastAt + PIECE_ROWS).fill(0, labelsAt, labelsAt + PIECE_ROWS);
      for (let block = 0; block < blocks; block += step) {
        const piece = 4 * (rightAt + block * blockFloats);
        kernels.lowest(
          4 * rowsAt,
          (rows + 3) & ~3,
          piece,
          Math.min(step, blocks - block),
          columns,
          8 * block,
          4 * leastAt,
          4 * labelsAt,
          4 * spareAt,
        );
      }
      labels.set(new Int32Array(floats.buffer, 4 * labelsAt, rows), from);
      for (let row = 0; row < rows; row++)
        distances[from + row] = Math.max(0, distances[from + row] + floats[leastAt + row]);
    }
    return { labels, distances };
  },
};
