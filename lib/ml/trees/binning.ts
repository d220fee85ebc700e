import { type Matrix, pickRows } from '../matrix.ts';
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
export function findCuts(x: Matrix, binCount: number): Float32Array[] {
  const size = Math.min(x.rows, SAMPLE_ROWS_PER_BIN * binCount);
  // The golden ratio spreads the sample evenly without falling in step with a daily or weekly cycle.
  const spread = (_: number, index: number): number => Math.floor(((index * 0.6180339887498949) % 1) * x.rows);
  const sample = size === x.rows ? x : pickRows(x, new Int32Array(size).map(spread));
  const [floats, spare, starts] = [new Float32Array(size), new Int32Array(size), new Int32Array(256)];
  return Array.from({ length: x.columns }, (_, column) =>
    cutsOf(sortFloats(knownValues(sample, column, floats), spare, starts), binCount - 1),
  );
}

function knownValues({ rows, columns, values }: Matrix, column: number, into: Float32Array): Float32Array {
  let known = 0;
  for (let row = 0; row < rows; row++) {
    const value = values[row * columns + column];
    if (!Number.isNaN(value)) into[known++] = value;
  }
  return into.subarray(0, known);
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
function sortFloats(floats: Float32Array, spare: Int32Array, starts: Int32Array): Float32Array {
  const bits = new Int32Array(floats.buffer, floats.byteOffset, floats.length);
  const differing = flipOrder(bits);
  let [from, to]: Int32Array[] = [bits, spare.subarray(0, bits.length)];
  for (let shift = 0; shift < 32; shift += 8) {
    // Whole numbers, for one, agree in their last bytes.
    if (((differing >>> shift) & 255) === 0) continue;
    sortByByte(from, to, shift, starts);
    [from, to] = [to, from];
  }
  bits.set(from);
  flipOrder(bits);
  return floats;
}

/** Turns floats' bits into whole numbers in the same order, or back. Answers with the bits in which any of them differ. */
function flipOrder(bits: Int32Array): number {
  let differing = 0;
  for (let at = 0; at < bits.length; at++) {
    bits[at] ^= (bits[at] >> 31) >>> 1;
    differing |= bits[at] ^ bits[0];
  }
  return differing;
}

function sortByByte(from: Int32Array, to: Int32Array, shift: number, starts: Int32Array): void {
  const sign = shift === 24 ? 128 : 0;
  starts.fill(0);
  for (let at = 0; at < from.length; at++) starts[((from[at] >>> shift) & 255) ^ sign]++;
  for (let byte = 0, start = 0; byte < 256; byte++) {
    start += starts[byte];
    starts[byte] = start - starts[byte];
  }
  for (let at = 0; at < from.length; at++) to[starts[((from[at] >>> shift) & 255) ^ sign]++] = from[at];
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
