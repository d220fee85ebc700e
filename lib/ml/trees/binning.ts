import type { Matrix } from '../matrix.ts';

const SAMPLE_ROWS_PER_BIN = 80;

/** A categorical feature's codes are the whole numbers below this. With the missing values, they fill 256 bins. */
export const MOST_CATEGORIES = 255;

/** Cut points that give each code of a categorical feature its own bin: the code plus one. */
export function categoryCuts({ rows, columns, values }: Matrix, column: number): Float32Array {
  let highest = 0;
  for (let row = 0; row < rows; row++) {
    const code = values[row * columns + column];
    if (Number.isNaN(code)) continue;
    if (!Number.isInteger(code) || code < 0 || code >= MOST_CATEGORIES) {
      throw new RangeError(
        `Column ${column} is categorical, so it must hold whole numbers from 0 to ${MOST_CATEGORIES - 1}, not ${code}.`,
      );
    }
    highest = Math.max(highest, code);
  }
  return Float32Array.from({ length: highest + 1 }, (_, code) => (code < highest ? code : Number.POSITIVE_INFINITY));
}

/**
 * Each feature's ascending cut points, at its quantiles. Bin 0 holds the missing values, and bin b holds those up to
 * `cuts[b − 1]`, so the last cut is always Infinity.
 */
export function findCuts({ rows, columns, values }: Matrix, binCount: number): Float32Array[] {
  const size = Math.min(rows, SAMPLE_ROWS_PER_BIN * binCount);
  const sample = new Float32Array(size);
  return Array.from({ length: columns }, (_, column) => {
    let known = 0;
    for (let index = 0; index < size; index++) {
      // The golden ratio spreads the sample evenly without falling in step with a daily or weekly cycle.
      const row = size === rows ? index : Math.floor(((index * 0.6180339887498949) % 1) * rows);
      const value = values[row * columns + column];
      if (!Number.isNaN(value)) sample[known++] = value;
    }
    return cutsOf(sample.subarray(0, known).sort(), binCount - 1);
  });
}

/** Fills each bin with an equal share of what is left, so that one very common value does not use up the others. */
function cutsOf(sorted: Float32Array, bins: number): Float32Array {
  let distinct = 1;
  for (let index = 1; index < sorted.length; index++) distinct += Number(sorted[index] !== sorted[index - 1]);
  const cuts: number[] = [];
  let start = 0;
  for (let index = 1; index < sorted.length && cuts.length < bins - 1; index++) {
    if (sorted[index] === sorted[index - 1]) continue;
    const free = bins - cuts.length;
    if (distinct-- > free && index - start < (sorted.length - start) / free) continue;
    const middle = Math.fround((sorted[index - 1] + sorted[index]) / 2);
    cuts.push(middle < sorted[index] ? middle : sorted[index - 1]);
    start = index;
  }
  return Float32Array.from([...cuts, Number.POSITIVE_INFINITY]);
}

/** Writes each value's bin twice: rows × `stride` for summing histograms, and columns × rows for splitting. */
export function assignBins(
  x: Matrix,
  cuts: Float32Array[],
  stride: number,
  byRow: Uint8Array,
  byColumn: Uint8Array,
): void {
  const { rows, columns, values } = x;
  // Padding the cuts to a power of two lets the search run without a branch.
  const padded = new Float32Array(columns * 256).fill(Number.POSITIVE_INFINITY);
  for (const [column, points] of cuts.entries()) padded.set(points, column * 256);
  const firstSteps = Int32Array.from(cuts, ({ length }) => 2 ** Math.ceil(Math.log2(length)) / 2);
  for (let row = 0; row < rows; row++) {
    for (let column = 0; column < columns; column++) {
      const value = values[row * columns + column];
      let at = column * 256;
      for (let step = firstSteps[column]; step > 0; step >>= 1) at += step & -Number(padded[at + step - 1] < value);
      const bin = Number.isNaN(value) ? 0 : at - column * 256 + 1;
      byRow[row * stride + column] = bin;
      byColumn[column * rows + row] = bin;
    }
  }
}
