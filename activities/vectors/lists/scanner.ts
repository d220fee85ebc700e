import { createRandom, linalg, lowerBound, type Matrix, shuffleFront } from 'headrace/ml';
import { type Found, type KernelMemory, layOut, roundUp } from '../index/kernel-memory.ts';
import { subtractRow } from '../lopq/axes.ts';
import { centreOf } from './centroids.ts';
import type { Effort } from './model.ts';
import { FIELDS, type Neighbourhood } from './neighbourhood.ts';

/** See scan.as.ts. */
interface Kernels {
  configure(addresses: number, dimension: number, lists: number, nibbles: number, nibbleWidth: number): void;
  encodeList(list: number): void;
  prepare(): void;
  begin(limit: number, bound: number): void;
  verify(vector: number): void;
  verifyAll(): void;
  search(limit: number, bound: number, reach: number, margin: number, usual: number): number;
  finish(): number;
  explain(list: number, vector: number): void;
}

const [ROUNDS, BLOCK, HIDDEN] = [4, 32, 0xffff_ffff];
/** The same as in query.as.ts. */
const ROUNDED_LENGTH = 32_000;
/** Longer vectors get one bit a dimension, and others two. */
const MOST_DIMENSIONS_AT_TWO_BITS = 128;

/** The dimensions that a nibble of a code stands for, and the nibbles of a code. */
function codeShapeOf(dimension: number): { nibbleWidth: number; nibbles: number } {
  const nibbleWidth = dimension > MOST_DIMENSIONS_AT_TWO_BITS ? 4 : 2;
  return { nibbleWidth, nibbles: roundUp(dimension / nibbleWidth, 4) };
}

/** In the order of the constants in layout.as.ts. */
function sizesOf({ rows: lists, columns: dimension }: Matrix, rows: number, blocks: number) {
  const { nibbleWidth, nibbles } = codeShapeOf(dimension);
  const [stride, turned] = [roundUp(dimension, 4), nibbles * nibbleWidth];
  return {
    query: stride,
    centre: stride,
    centroids: roundUp(lists, 16) * (Math.ceil(dimension / 2) + 2),
    shuffles: 2 * ROUNDS * turned,
    levels: 16 * nibbleWidth,
    lists: 2 * (lists + 1),
    blocks: blocks * (4 * nibbles + 2 * BLOCK),
    vectors: rows * stride,
    rows,
    turned,
    turnedCentroid: turned,
    spare: Math.max(turned, BLOCK),
    tables: 4 * nibbles,
    toCentroid: roundUp(lists, 16),
    waiting: 2 * (lists + 1),
    doubtful: 3 * rows,
    best: 2 * (rows + 1),
    explained: 3,
    chosen: 2 * (rows + 1),
  };
}

/** Whole vectors and their codes in memory, list by list. Make one, `put` each row in, and call `encode`. */
export class Scanner {
  /** The vectors in the lists that the last `search` scanned. */
  scanned = 0;
  private readonly centroids: Matrix;
  private readonly labels: Uint16Array;
  /** For each row, its place among the vectors. */
  private readonly places: Uint32Array;
  private readonly memory: KernelMemory<Kernels, keyof ReturnType<typeof sizesOf>>;

  /** `labels` has each row's list. */
  constructor(centroids: Matrix, labels: Uint16Array) {
    this.centroids = centroids;
    this.labels = labels;
    const sizes = new Uint32Array(centroids.rows);
    for (let row = 0; row < labels.length; row++) sizes[labels[row]]++;
    const lists = new Uint32Array(2 * (centroids.rows + 1));
    for (const [list, size] of sizes.entries()) {
      lists[2 * list + 2] = lists[2 * list] + size;
      lists[2 * list + 3] = lists[2 * list + 1] + Math.ceil(size / BLOCK);
    }
    const regions = sizesOf(centroids, labels.length, lists[lists.length - 1]);
    this.memory = layOut(new URL('./scan.wasm', import.meta.url), regions);
    const { words, at } = this.memory;
    words.set(lists, at.lists);
    this.places = new Uint32Array(labels.length);
    for (let row = 0; row < labels.length; row++) {
      this.places[row] = lists[2 * labels[row]]++;
      words[at.rows + this.places[row]] = row;
    }
    this.configure();
  }

  /** Takes the vectors of the rows from `first` on. */
  put({ rows, columns, values }: Matrix, first: number): void {
    const { floats, at } = this.memory;
    const stride = roundUp(columns, 4);
    for (let row = 0; row < rows; row++)
      floats.set(values.subarray(row * columns, (row + 1) * columns), at.vectors + this.places[first + row] * stride);
  }

  encode(): void {
    const { kernels, floats, words, at } = this.memory;
    const { rows, columns, values } = this.centroids;
    for (let list = 0; list < rows; list++) {
      if (words[at.lists + 2 * list] === words[at.lists + 2 * list + 2]) continue;
      floats.set(values.subarray(list * columns, (list + 1) * columns), at.query);
      kernels.encodeList(list);
    }
  }

  /** Keeps a row from being found. */
  hide(row: number): void {
    this.memory.words[this.memory.at.rows + this.places[row]] = HIDDEN;
  }

  /** The nearest `limit` that this effort finds, of those nearer than `bound`. */
  search(
    query: Float32Array,
    limit: number,
    { reach, margin, usual }: Effort,
    bound = Number.POSITIVE_INFINITY,
  ): Found {
    const { kernels, floats, at } = this.memory;
    floats.set(query, at.query);
    this.scanned = kernels.search(this.fitting(limit), bound, reach, margin, usual);
    return this.finish();
  }

  /** The true nearest `limit` among these rows, which must be distinct, or else among all. */
  searchExactly(query: Float32Array, limit: number, rows?: ArrayLike<number>): Found {
    const { kernels, floats, at } = this.memory;
    floats.set(query, at.query);
    kernels.begin(this.fitting(limit), Number.POSITIVE_INFINITY);
    if (rows) for (let index = 0; index < rows.length; index++) kernels.verify(this.places[rows[index]]);
    else kernels.verifyAll();
    return this.finish();
  }

  /** What a search would see of these rows. */
  explain(query: Float32Array, { rows, distances }: Found): Neighbourhood {
    const { kernels, floats, at } = this.memory;
    floats.set(query, at.query);
    kernels.prepare();
    const [toNearestList, tableVariance] = floats.subarray(at.explained, at.explained + 2);
    // Negated and sorted, so that a search counts the centroids that are farther. A tie takes the last of its ranks.
    const negated = floats.subarray(at.toCentroid, at.toCentroid + this.centroids.rows).map((distance) => -distance);
    negated.sort();
    const neighbours = new Float32Array(FIELDS * rows.length);
    for (let index = 0, to = 0; index < rows.length; index++) {
      kernels.explain(this.labels[rows[index]], this.places[rows[index]]);
      neighbours[to++] = distances[index];
      for (let field = 0; field < 3; field++) neighbours[to++] = floats[at.explained + field];
      neighbours[to++] = negated.length - lowerBound(negated, -floats[at.explained]);
    }
    return { neighbours, toNearestList, tableVariance };
  }

  private fitting(limit: number): number {
    return Math.min(limit, this.places.length + 1);
  }

  private finish(): Found {
    const { kernels, floats, words, at } = this.memory;
    const count = kernels.finish();
    const [rows, distances] = [new Uint32Array(count), new Float32Array(count)];
    for (let rank = 0; rank < count; rank++) {
      rows[rank] = words[at.best + 2 * rank];
      distances[rank] = floats[at.best + 2 * rank + 1];
    }
    return { rows, distances };
  }

  /** See `measureCentroids` in query.as.ts. The rows that fill the last block are infinitely far. */
  private packCentroids(): void {
    const { floats, at } = this.memory;
    const centre = centreOf(this.centroids);
    floats.set(centre, at.centre);
    const centred = subtractRow(this.centroids, centre);
    const { rows, columns, values } = centred;
    const [lengths, pairs] = [linalg.squaredNorms(centred), Math.ceil(columns / 2)];
    const shorts = new Int16Array(floats.buffer, 4 * at.centroids, 2 * roundUp(rows, 16) * (pairs + 2));
    for (let row = 0; row < roundUp(rows, 16); row++) {
      const first = 16 * (row >> 4) * (pairs + 2) + (row & 15);
      const scale = row < rows ? Math.sqrt(lengths[row]) / ROUNDED_LENGTH : 0;
      for (let column = 0; scale > 0 && column < columns; column++)
        shorts[2 * (first + 16 * (column >> 1)) + (column & 1)] = Math.round(values[row * columns + column] / scale);
      floats[at.centroids + first + 16 * pairs] = scale;
      floats[at.centroids + first + 16 * (pairs + 1)] = row < rows ? lengths[row] : Number.POSITIVE_INFINITY;
    }
  }

  private configure(): void {
    const { kernels, floats, words, at, addresses } = this.memory;
    const { rows: lists, columns: dimension } = this.centroids;
    const { nibbleWidth, nibbles } = codeShapeOf(dimension);
    kernels.configure(addresses, dimension, lists, nibbles, nibbleWidth);
    this.packCentroids();

    const random = createRandom(0, 'rotation');
    const order = Int32Array.from({ length: nibbles * nibbleWidth }, (_, index) => index);
    for (let round = 0, entry = at.shuffles; round < ROUNDS; round++) {
      shuffleFront(order, order.length, random);
      for (const from of order) {
        words[entry++] = 4 * from;
        floats[entry++] = (random() < 0.5 ? -1 : 1) / Math.sqrt(8);
      }
    }

    // For each dimension of a nibble, the level that each of the nibble's 16 values gives it.
    const bits = 4 / nibbleWidth;
    const top = 2 ** bits - 1;
    for (let own = 0; own < nibbleWidth; own++) {
      for (let nibble = 0; nibble < 16; nibble++)
        floats[at.levels + 16 * own + nibble] = ((nibble >> (own * bits)) & top) - top / 2;
    }
  }
}
