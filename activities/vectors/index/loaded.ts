import { linalg, lowerBound, type Matrix } from 'headrace/ml';
import { type Artifacts, InputError } from 'headrace/pipeline';
import { applyPca } from '../lopq/axes.ts';
import type { Pca } from '../lopq/model.ts';
import { type Found, Searcher } from '../lopq/searcher.ts';
import { IDS, type Partition, VECTORS } from '../sources/collector.ts';
import { CODES, PCA, QUANTIZER, type VectorsModel } from './model.ts';
import { applyMetric } from './prepare.ts';

export interface SearchOptions {
  limit: number;
  quota: number;
  /** How many of the best candidates to put in order by their exact distances. */
  rerank: number;
}

/** Finds the partition of a row, and the row within it. */
function locator(partitions: Partition[]): (row: number) => [partition: number, own: number] {
  const ends: number[] = [];
  for (const { rows } of partitions) ends.push(rows + (ends.at(-1) ?? 0));
  return (row) => {
    const partition = lowerBound(ends, row + 1);
    return [partition, row - (ends[partition - 1] ?? 0)];
  };
}

/** A row's id, or else its number. */
export async function loadIds(partitions: Partition[], artifacts: Artifacts): Promise<(row: number) => string> {
  const [locate, lists] = [
    locator(partitions),
    await Promise.all(partitions.map(({ ids }) => ids && artifacts.load(IDS, ids))),
  ];
  return (row) => {
    const [partition, own] = locate(row);
    return lists[partition]?.[own] || String(row);
  };
}

/** A model in memory, from a user's vector to rows and distances. Steps and users' programs both search through it. */
export class LoadedIndex {
  readonly searcher: Searcher;
  private readonly model: VectorsModel;
  private readonly pca: Pca | undefined;
  private readonly vectors: Matrix[] | undefined;

  private constructor(model: VectorsModel, searcher: Searcher, pca?: Pca, vectors?: Matrix[]) {
    [this.model, this.searcher, this.pca, this.vectors] = [model, searcher, pca, vectors];
  }

  /** `exact` also loads the vectors themselves, which re-ranking needs. Rows in `without` are never found. */
  static async load(
    model: VectorsModel,
    artifacts: Artifacts,
    exact: boolean,
    without: number[] = [],
  ): Promise<LoadedIndex> {
    const { coder, shards } = model;
    const codes = await Promise.all(shards.map((shard) => artifacts.load(CODES, shard.codes)));
    const searcher = new Searcher(await artifacts.load(QUANTIZER, coder.quantizer), codes, new Set(without));
    const vectors: Matrix[] = [];
    for (const shard of exact ? shards : [])
      vectors.push(applyMetric(await artifacts.load(VECTORS, shard.vectors), coder.metric));
    return new LoadedIndex(
      model,
      searcher,
      coder.pca && (await artifacts.load(PCA, coder.pca)),
      exact ? vectors : undefined,
    );
  }

  /** It may change `queries`. Distances are squared, or 1 − cosine. */
  *search(queries: Matrix, { limit, quota, rerank }: SearchOptions): Generator<Found> {
    const { metric } = this.model.coder;
    const { columns, values } = applyPca(applyMetric(queries, metric), this.pca, linalg.simd);
    for (let query = 0; query < queries.rows; query++) {
      let found = this.searcher.search(
        values.subarray(query * columns, (query + 1) * columns),
        quota,
        Math.max(limit, rerank),
      );
      if (rerank > 0) found = this.rerank(found, queries.values.subarray(query * queries.columns), limit);
      yield metric === 'cosine' ? { ...found, distances: found.distances.map((distance) => distance / 2) } : found;
    }
  }

  private rerank(found: Found, query: Float32Array, limit: number): Found {
    const { vectors } = this;
    if (!vectors) throw new InputError('Re-ranking needs the vectors themselves. Open the index with { exact: true }.');
    const locate = locator(this.model.shards);
    const scored = Array.from(found.rows, (row) => {
      const [shard, own] = locate(row);
      const { columns, values } = vectors[shard];
      let distance = 0;
      for (let at = 0; at < columns; at++) distance += (values[own * columns + at] - query[at]) ** 2;
      return { row, distance };
    });
    const best = scored.sort((a, b) => a.distance - b.distance || a.row - b.row).slice(0, limit);
    return {
      ...found,
      rows: Uint32Array.from(best, ({ row }) => row),
      distances: Float32Array.from(best, ({ distance }) => distance),
    };
  }
}
