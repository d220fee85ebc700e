import { instantiate } from '../../wasm.ts';
import type { Matrix } from '../matrix.ts';
import type { Ensemble } from './ensemble.ts';

/** See many-rows.as.ts. */
interface Kernels {
  transpose(rows: number, columns: number, block: number): void;
  addTrees(
    block: number,
    sums: number,
    trees: number,
    roots: number,
    feature: number,
    value: number,
    left: number,
    missingLeft: number,
    spare: number,
  ): void;
}

export const BLOCK_ROWS = 256;

/** Takes many rows down trees that have no categorical split, and whose columns the rows all have. */
export class Walker {
  /** Per row that it holds: what `walk` adds the trees' outputs to. */
  readonly sums: Float64Array;
  readonly #kernels: Kernels;
  readonly #columns: number;
  readonly #blocks: number;
  readonly #spare: number;
  readonly #rows: Float32Array;
  readonly #ensemble: Omit<Ensemble, 'gain'>;
  #trees = 0;
  #held = 0;

  /** It has room for so many rows, trees and nodes. */
  constructor({ rows, columns, trees, nodes }: Record<'rows' | 'columns' | 'trees' | 'nodes', number>) {
    const padded = Math.ceil(rows / BLOCK_ROWS) * BLOCK_ROWS;
    const { kernels, buffer, offsets } = instantiate<Kernels>(new URL('./many-rows.wasm', import.meta.url), [
      ...[4 * padded * columns, 8 * padded, 4 * BLOCK_ROWS * columns, 8 * BLOCK_ROWS + 4],
      ...[4 * (trees + 1), 2 * nodes, 4 * nodes, 4 * nodes, nodes],
    ]);
    const [blocks, sums, block, spare, roots, feature, value, left, missingLeft] = offsets;
    this.sums = new Float64Array(buffer, sums, rows);
    this.#kernels = kernels;
    this.#columns = columns;
    this.#blocks = blocks;
    this.#spare = spare;
    this.#rows = new Float32Array(buffer, block, BLOCK_ROWS * columns);
    this.#ensemble = {
      roots: new Int32Array(buffer, roots, trees + 1),
      feature: new Int16Array(buffer, feature, nodes),
      value: new Float32Array(buffer, value, nodes),
      left: new Int32Array(buffer, left, nodes),
      missingLeft: new Uint8Array(buffer, missingLeft, nodes),
    };
  }

  setTrees(ensemble: Ensemble): void {
    for (const key of ['roots', 'feature', 'value', 'left', 'missingLeft'] as const)
      this.#ensemble[key].set(ensemble[key]);
    this.#trees = ensemble.roots.length;
    this.#ensemble.roots[this.#trees] = ensemble.feature.length;
  }

  setRows({ columns, values }: Matrix, from: number, to: number): void {
    this.#held = to - from;
    for (let first = from; first < to; first += BLOCK_ROWS) {
      this.#rows.set(values.subarray(first * columns, Math.min(to, first + BLOCK_ROWS) * columns));
      this.#kernels.transpose(this.#rows.byteOffset, columns, this.#blocks + 4 * (first - from) * columns);
    }
  }

  walk(): void {
    const { roots, feature, value, left, missingLeft } = this.#ensemble;
    for (let first = 0; first < this.#held; first += BLOCK_ROWS) {
      this.#kernels.addTrees(
        this.#blocks + 4 * first * this.#columns,
        this.sums.byteOffset + 8 * first,
        this.#trees,
        roots.byteOffset,
        feature.byteOffset,
        value.byteOffset,
        left.byteOffset,
        missingLeft.byteOffset,
        this.#spare,
      );
    }
  }
}
