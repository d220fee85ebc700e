import { linalg, type Matrix } from 'headrace/ml';
import type { Codes, Quantizer } from './model.ts';

/** See search.as.ts. */
interface Kernels {
  configure(addresses: number, clusters: number, halfSize: number, halfPieces: number, codewords: number): void;
  search(quota: number, limit: number): number;
}

const REGIONS =
  'query centroids origins rotations codebooks starts codes spare waiting ranked tableOf tables frontier best tally'.split(
    ' ',
  );
const padded = (count: number): number => 16 * Math.ceil(count / 16);

export interface Found {
  /** Nearest first. */
  rows: Uint32Array;
  /** Squared. */
  distances: Float32Array;
  candidates: number;
  /** Visited, empty ones included. */
  cells: number;
}

/** The multi-sequence search (Babenko and Lempitsky, 2012) over codes that are held in memory, cell by cell. */
export class Searcher {
  /** Where each cell's codes start, and where the last one's end. A cell is first cluster × V + second. */
  readonly starts: Uint32Array;
  private readonly rows: Uint32Array;
  private readonly kernels: Kernels;
  private readonly floats: Float32Array;
  private readonly words: Uint32Array;
  /** In four-byte units. */
  private readonly at: Record<string, number>;

  /** Rows are numbered through `parts`. Those in `without` are never found. */
  constructor(quantizer: Quantizer, parts: Codes[], without: Set<number> = new Set()) {
    const [{ rows: V, columns: size }, { rows: S }, M] = [
      quantizer.centroids[0],
      quantizer.codebooks[0],
      quantizer.codebooks.length,
    ];
    const count = parts.reduce((sum, { coarse }) => sum + coarse.length / 2, 0);
    const sizes: Record<string, number> = {
      ...{
        query: 2 * size,
        centroids: 2 * size * padded(V),
        origins: 2 * V * size,
        rotations: 2 * V * size * padded(size),
      },
      ...{ codebooks: 2 * size * padded(S), starts: V * V + 1, codes: ((count + 1) * M) / (S > 256 ? 2 : 4) },
      ...{ spare: padded(Math.max(V, size)), waiting: 4 * V, ranked: 4 * V, tableOf: 2 * V, tables: V * M * padded(S) },
      ...{ frontier: 2 * (V + 2), best: 2 * (count + 1), tally: 2 },
    };
    const bytes = [...REGIONS.map((name) => 4 * Math.ceil(sizes[name])), 4 * REGIONS.length];
    const { kernels, buffer, offsets } = linalg.loadKernels<Kernels>(new URL('./search.wasm', import.meta.url), bytes);
    [this.kernels, this.floats, this.words] = [kernels, new Float32Array(buffer), new Uint32Array(buffer)];
    this.at = Object.fromEntries(REGIONS.map((name, index) => [name, offsets[index] / 4]));
    this.words.set(offsets.slice(0, -1), offsets[REGIONS.length] / 4);
    kernels.configure(offsets[REGIONS.length], V, size, M / 2, S);
    this.loadQuantizer(quantizer);

    this.starts = this.words.subarray(this.at.starts, this.at.starts + V * V + 1);
    this.rows = new Uint32Array(count);
    const codes = new (S > 256 ? Uint16Array : Uint8Array)(buffer, 4 * this.at.codes, count * M);
    const each = (visit: (cell: number, row: number, fine: Codes['fine'], from: number) => void): void => {
      let row = 0;
      for (const { coarse, fine } of parts) {
        for (let own = 0; 2 * own < coarse.length; own++, row++)
          if (!without.has(row)) visit(coarse[2 * own] * V + coarse[2 * own + 1], row, fine, own * M);
      }
    };
    each((cell) => this.starts[cell + 1]++);
    for (let cell = 0; cell < V * V; cell++) this.starts[cell + 1] += this.starts[cell];
    const next = this.starts.slice();
    each((cell, row, fine, from) => {
      for (let piece = 0; piece < M; piece++) codes[next[cell] * M + piece] = fine[from + piece];
      this.rows[next[cell]++] = row;
    });
  }

  /** Takes whole cells, nearest first, until they hold `quota` candidates, and answers with the best `limit`. */
  search(query: Float32Array, quota: number, limit: number): Found {
    const { floats, words, at, rows: all } = this;
    floats.set(query, at.query);
    const count = this.kernels.search(Math.min(quota, all.length), Math.max(1, Math.min(limit, all.length)));
    const [rows, distances] = [new Uint32Array(count), new Float32Array(count)];
    for (let rank = 0; rank < count; rank++) {
      rows[rank] = all[words[at.best + 2 * rank]];
      distances[rank] = floats[at.best + 2 * rank + 1];
    }
    return { rows, distances, candidates: words[at.tally], cells: words[at.tally + 1] };
  }

  private loadQuantizer({ centroids, frames, codebooks }: Quantizer): void {
    const { rows: V, columns: size } = centroids[0];
    const identity = Float32Array.from({ length: size * size }, (_, at) => Number(at % (size + 1) === 0));
    for (const half of [0, 1]) {
      const frame = frames?.[half];
      this.pack(centroids[half], this.at.centroids + half * size * padded(V));
      this.floats.set(
        centroids[half].values.map((value, at) => value + (frame?.means[at] ?? 0)),
        this.at.origins + half * V * size,
      );
      for (let cluster = 0; cluster < V; cluster++) {
        const values = frame?.rotations.subarray(cluster * size * size) ?? identity;
        this.pack(
          { rows: size, columns: size, values },
          this.at.rotations + (half * V + cluster) * size * padded(size),
        );
      }
    }
    for (const [piece, codebook] of codebooks.entries())
      this.pack(codebook, this.at.codebooks + piece * codebook.columns * padded(codebook.rows));
  }

  private pack({ rows, columns, values }: Matrix, start: number): void {
    for (let row = 0; row < rows; row++) {
      for (let column = 0; column < columns; column++)
        this.floats[start + 16 * ((row >> 4) * columns + column) + (row & 15)] = values[row * columns + column];
    }
  }
}
