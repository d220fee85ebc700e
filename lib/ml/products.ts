import { instantiate } from '../wasm.ts';
import type { Matrix } from './matrix.ts';

/** See products.as.ts. */
interface Kernels {
  addProducts(
    values: number,
    weights: number,
    rows: number,
    columns: number,
    means: number,
    products: number,
    stride: number,
    spare: number,
  ): void;
  addWeighted(values: number, weights: number, rows: number, columns: number, means: number, sums: number): void;
  addKnown(values: number, rows: number, columns: number, sums: number, counts: number): void;
}

/** Rows are copied to the kernels' memory this many at a time. */
const BLOCK_ROWS = 256;

/** The sums over a matrix's rows that linear fits need. They are added in double precision, in the order of the rows. */
export class RowSums {
  readonly #kernels: Kernels;
  readonly #columns: number;
  /** The columns, rounded up to the pairs that the kernels work on. */
  readonly #stride: number;
  readonly #values: Float32Array;
  readonly #weights: Float64Array;
  readonly #means: Float64Array;
  readonly #sums: Float64Array;
  readonly #spare: number;

  constructor(columns: number) {
    const stride = columns + (columns % 2);
    const totals = stride * Math.max(2, columns);
    const { kernels, buffer, offsets } = instantiate<Kernels>(new URL('./products.wasm', import.meta.url), [
      4 * (BLOCK_ROWS * columns + 1),
      8 * BLOCK_ROWS,
      8 * stride,
      8 * totals,
      12 * (stride + 1),
    ]);
    this.#kernels = kernels;
    this.#columns = columns;
    this.#stride = stride;
    this.#values = new Float32Array(buffer, offsets[0], BLOCK_ROWS * columns);
    this.#weights = new Float64Array(buffer, offsets[1], BLOCK_ROWS);
    this.#means = new Float64Array(buffer, offsets[2], columns).fill(Number.NaN);
    this.#sums = new Float64Array(buffer, offsets[3], totals);
    this.#spare = offsets[4];
  }

  /** The mean of each column's known values, or 0 if it has none. In later sums, it stands in for a missing value. */
  findMeans(x: Matrix): Float64Array {
    const [values, sums] = [this.#values.byteOffset, this.#sums.byteOffset];
    this.#sum(x, undefined, (rows) => this.#kernels.addKnown(values, rows, x.columns, sums, sums + 8 * this.#stride));
    const means = this.#sums
      .slice(0, this.#columns)
      .map((sum, column) => sum / (this.#sums[this.#stride + column] || 1));
    this.#means.set(means);
    return means;
  }

  /** Per column: the sum of weight × cell. */
  weighted(x: Matrix, weights: Float64Array): Float64Array {
    const [values, means, sums] = [this.#values.byteOffset, this.#means.byteOffset, this.#sums.byteOffset];
    this.#sum(x, weights, (rows) =>
      this.#kernels.addWeighted(values, this.#weights.byteOffset, rows, x.columns, means, sums),
    );
    return this.#sums.slice(0, this.#columns);
  }

  /** The sum of weight × cell i × cell j, which may be asked for j ≤ i. The weights are 1 by default. */
  products(x: Matrix, weights?: Float64Array): (i: number, j: number) => number {
    const [values, means, sums] = [this.#values.byteOffset, this.#means.byteOffset, this.#sums.byteOffset];
    this.#sum(x, weights, (rows) =>
      this.#kernels.addProducts(
        values,
        this.#weights.byteOffset,
        rows,
        x.columns,
        means,
        sums,
        this.#stride,
        this.#spare,
      ),
    );
    const products = this.#sums.slice();
    return (i, j) => products[i * this.#stride + j];
  }

  #sum({ rows, columns, values }: Matrix, weights: Float64Array | undefined, addBlock: (rows: number) => void): void {
    this.#sums.fill(0);
    this.#weights.fill(1);
    for (let from = 0; from < rows; from += BLOCK_ROWS) {
      const to = Math.min(rows, from + BLOCK_ROWS);
      this.#values.set(values.subarray(from * columns, to * columns));
      if (weights) this.#weights.set(weights.subarray(from, to));
      addBlock(to - from);
    }
  }
}
