import type { Matrix } from '../matrix.ts';
import type { Kernels } from './kernels.ts';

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
  // The golden ratio spreads the sample evenly without falling in step with a daily or weekly cycle.
  const sampled = new Uint32Array(size).map((_, index) =>
    size === rows ? index : Math.floor(((index * 0.6180339887498949) % 1) * rows),
  );
  const [sample, spare] = [new Float32Array(size), new Int32Array(size)];
  return Array.from({ length: columns }, (_, column) => {
    let known = 0;
    for (let index = 0; index < size; index++) {
      const value = values[sampled[index] * columns + column];
      if (!Number.isNaN(value)) sample[known++] = value;
    }
    return cutsOf(sortFloats(sample.subarray(0, known), spare), binCount - 1);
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

/** A radix sort, which at this size is several times as fast as the built-in one. `spare` is as long, or longer. */
function sortFloats(floats: Float32Array, spare: Int32Array): Float32Array {
  const bits = new Int32Array(floats.buffer, floats.byteOffset, floats.length);
  const starts = new Int32Array(257);
  for (let shift = 0; shift < 32; shift += 16) {
    sortByByte(bits, spare, bits.length, shift, starts);
    sortByByte(spare, bits, bits.length, shift + 8, starts);
  }
  return floats;
}

function sortByByte(from: Int32Array, to: Int32Array, length: number, shift: number, starts: Int32Array): void {
  starts.fill(0);
  for (let at = 0; at < length; at++) starts[byteOf(from[at], shift) + 1]++;
  for (let byte = 0; byte < 256; byte++) starts[byte + 1] += starts[byte];
  for (let at = 0; at < length; at++) to[starts[byteOf(from[at], shift)]++] = from[at];
}

/** A float's bits are in the order of its value once the sign is flipped, and in a negative one all the others too. */
function byteOf(bits: number, shift: number): number {
  return ((bits ^ ((bits >> 31) | (1 << 31))) >>> shift) & 255;
}

/** Rows are copied to the kernels' memory in blocks of about this many values. */
const BLOCK_VALUES = 8192;
/** See `assignBins` in kernels.as.ts. */
const CUT_FLOATS = 256 + 16;

const blockRows = (columns: number): number => Math.max(64, Math.floor(BLOCK_VALUES / Math.max(1, columns)));

/** The room that `assignBins` needs in the kernels' memory. */
export function binningBytes(columns: number): number {
  return 4 * columns * (CUT_FLOATS + blockRows(columns));
}

/**
 * Writes each value's bin twice: rows × `stride` for summing histograms, and columns × rows for splitting. Both lie in the
 * kernels' memory, as does the `room` to work in.
 */
export function assignBins(
  { rows, columns, values }: Matrix,
  cuts: Float32Array[],
  target: { kernels: Kernels; room: number; stride: number; byRow: Uint8Array; byColumn: Uint8Array },
): void {
  const { kernels, room, stride, byRow, byColumn } = target;
  const padded = new Float32Array(byRow.buffer, room, columns * CUT_FLOATS).fill(Number.POSITIVE_INFINITY);
  for (const [column, points] of cuts.entries()) {
    const first = column * CUT_FLOATS;
    padded.set(points, first);
    for (let group = 0; group < 16; group++) padded[first + 256 + group] = padded[first + 16 * group + 15];
  }
  const size = blockRows(columns);
  const block = new Float32Array(byRow.buffer, room + padded.byteLength, size * columns);
  for (let from = 0; from < rows; from += size) {
    const count = Math.min(size, rows - from);
    block.set(values.subarray(from * columns, (from + count) * columns));
    for (let column = 0; column < columns; column++) {
      kernels.assignBins(
        block.byteOffset + 4 * column,
        count,
        4 * columns,
        room + 4 * column * CUT_FLOATS,
        byRow.byteOffset + from * stride + column,
        stride,
        byColumn.byteOffset + column * rows + from,
      );
    }
  }
}
