import type { Matrix } from 'headrace/ml';
import { type Found, type KernelMemory, layOut, roundUp } from '../index/kernel-memory.ts';
import type { Codes, Quantizer } from './model.ts';

/** See search.as.ts. */
interface Kernels {
  configure(addresses: number, clusters: number, halfSize: number, halfPieces: number, codewords: number): void;
  search(quota: number, limit: number, hidesAny: boolean): number;
}

const padded = (count: number): number => roundUp(count, 16);

export interface Walked extends Found {
  candidates: number;
  /** Visited, empty ones included. */
  cells: number;
}

/** In the order of the constants in search.as.ts. */
function sizesOf({ centroids, codebooks }: Quantizer, count: number) {
  const [{ rows: V, columns: size }, S, M] = [centroids[0], codebooks[0].rows, codebooks.length];
  return {
    query: 2 * size,
    centroids: 2 * size * padded(V),
    origins: 2 * V * size,
    rotations: 2 * V * size * padded(size),
    codebooks: 2 * size * padded(S),
    starts: V * V + 1,
    codes: ((count + 1) * M) / (S > 256 ? 2 : 4),
    spare: padded(Math.max(V, size)),
    waiting: 4 * V,
    ranked: 4 * V,
    tableOf: 2 * V,
    tables: V * M * padded(S),
    frontier: 2 * (V + 2),
    best: 2 * (count + 1),
    tally: 2,
    hidden: count / 4,
  };
}

/** The multi-sequence search (Babenko and Lempitsky, 2012) over codes that are held in memory, cell by cell. */
export class Searcher {
  private readonly memory: KernelMemory<Kernels, keyof ReturnType<typeof sizesOf>>;
  /** A position is a place among the codes. These give each position's row, and each row's position. */
  private readonly rows: Uint32Array;
  private readonly positions: Uint32Array;
  /** For each position, 1 where it is never found. */
  private readonly hidden: Uint8Array;
  private visible: number;

  /** Rows are numbered through `parts`. */
  constructor(quantizer: Quantizer, parts: Codes[]) {
    const { centroids, codebooks } = quantizer;
    const [{ rows: V, columns: size }, S, M] = [centroids[0], codebooks[0].rows, codebooks.length];
    const count = parts.reduce((sum, { coarse }) => sum + coarse.length / 2, 0);
    this.memory = layOut(new URL('./search.wasm', import.meta.url), sizesOf(quantizer, count));
    const { kernels, words, at, addresses } = this.memory;
    kernels.configure(addresses, V, size, M / 2, S);
    this.loadQuantizer(quantizer);
    this.rows = new Uint32Array(count);
    this.positions = new Uint32Array(count);
    this.hidden = new Uint8Array(words.buffer, 4 * at.hidden, count);
    this.visible = count;

    // Where each cell's codes start, and where the last one's end. A cell is first cluster × V + second.
    const starts = words.subarray(at.starts, at.starts + V * V + 1);
    const codes = new (S > 256 ? Uint16Array : Uint8Array)(words.buffer as ArrayBuffer, 4 * at.codes, count * M);
    const each = (visit: (cell: number, row: number, fine: Codes['fine'], from: number) => void): void => {
      let row = 0;
      for (const { coarse, fine } of parts) {
        for (let own = 0; 2 * own < coarse.length; own++, row++)
          visit(coarse[2 * own] * V + coarse[2 * own + 1], row, fine, own * M);
      }
    };
    each((cell) => starts[cell + 1]++);
    for (let cell = 0; cell < V * V; cell++) starts[cell + 1] += starts[cell];
    const next = starts.slice();
    each((cell, row, fine, from) => {
      for (let piece = 0; piece < M; piece++) codes[next[cell] * M + piece] = fine[from + piece];
      this.positions[row] = next[cell];
      this.rows[next[cell]++] = row;
    });
  }

  /** Keeps a row from being found, and from counting towards a quota. */
  hide(row: number): void {
    this.visible -= 1 - this.hidden[this.positions[row]];
    this.hidden[this.positions[row]] = 1;
  }

  /**
   * Takes whole cells, nearest first, until they hold `quota` candidates, and answers with the best `limit`. With
   * `allowed`, only those rows are candidates.
   */
  search(query: Float32Array, quota: number, limit: number, allowed?: number[]): Walked {
    if (!allowed) return this.walk(query, quota, limit, this.visible);
    const usual = this.hidden.slice();
    this.hidden.fill(1);
    for (const row of allowed) this.hidden[this.positions[row]] = usual[this.positions[row]];
    const walked = this.walk(query, quota, limit, allowed.length);
    this.hidden.set(usual);
    return walked;
  }

  private walk(query: Float32Array, quota: number, limit: number, visible: number): Walked {
    const { kernels, floats, words, at } = this.memory;
    floats.set(query, at.query);
    const hidesAny = Math.min(visible, this.visible) < this.rows.length;
    const count = kernels.search(Math.min(quota, visible), Math.max(1, Math.min(limit, visible)), hidesAny);
    const [rows, distances] = [new Uint32Array(count), new Float32Array(count)];
    for (let rank = 0; rank < count; rank++) {
      rows[rank] = this.rows[words[at.best + 2 * rank]];
      distances[rank] = floats[at.best + 2 * rank + 1];
    }
    return { rows, distances, candidates: words[at.tally], cells: words[at.tally + 1] };
  }

  private loadQuantizer({ centroids, frames, codebooks }: Quantizer): void {
    const { floats, at } = this.memory;
    const { rows: V, columns: size } = centroids[0];
    const identity = Float32Array.from({ length: size * size }, (_, index) => Number(index % (size + 1) === 0));
    for (const half of [0, 1]) {
      const frame = frames?.[half];
      packRows(centroids[half], floats, at.centroids + half * size * padded(V));
      floats.set(
        centroids[half].values.map((value, index) => value + (frame?.means[index] ?? 0)),
        at.origins + half * V * size,
      );
      for (let cluster = 0; cluster < V; cluster++) {
        const values = frame?.rotations.subarray(cluster * size * size) ?? identity;
        packRows(
          { rows: size, columns: size, values },
          floats,
          at.rotations + (half * V + cluster) * size * padded(size),
        );
      }
    }
    for (const [piece, codebook] of codebooks.entries())
      packRows(codebook, floats, at.codebooks + piece * codebook.columns * padded(codebook.rows));
  }
}

/** Writes rows in blocks of sixteen, dimension by dimension. */
function packRows({ rows, columns, values }: Matrix, floats: Float32Array, start: number): void {
  for (let row = 0; row < rows; row++) {
    for (let column = 0; column < columns; column++)
      floats[start + 16 * ((row >> 4) * columns + column) + (row & 15)] = values[row * columns + column];
  }
}
