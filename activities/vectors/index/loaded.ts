import { linalg, type Matrix, stackRows } from 'headrace/ml';
import { type Artifacts, InputError } from 'headrace/pipeline';
import { effortFor, FULL_EFFORT, HIGHEST_RECALL_BY_CODES } from '../lists/calibration.ts';
import { CALIBRATION, type Calibration, isCalibrated } from '../lists/model.ts';
import { applyPca } from '../lopq/axes.ts';
import { VECTORS } from '../sources/collector.ts';
import type { Found } from './kernel-memory.ts';
import { mergeFound } from './merge.ts';
import { PCA, QUANTIZER, type Shard, type VectorsModel } from './model.ts';
import { applyMetric } from './prepare.ts';
import { Segment, type Trained } from './segment.ts';

export interface SearchOptions {
  limit: number;
  /** The share of the true nearest to find. With it, `quota` and `rerank` are not used. */
  recall?: number;
  /** Default: the model's own, or the limit if that is higher. */
  quota?: number;
  /** How many of the best candidates to put in order by their exact distances. Default: 0. */
  rerank?: number;
  /** The only rows that may be found, each once. */
  allowed?: number[];
}

/** A WebAssembly memory holds 4 GB. */
const MOST_SEGMENT_BYTES = 2.5e9;
const BOOKKEEPING_BYTES_A_ROW = 40;

/** A model in memory, from a user's vector to rows and distances. Steps and users' programs both search through it. */
export class LoadedIndex {
  /** Rows that were added or removed since it was loaded. After too many, the calibration no longer holds. */
  changes = 0;
  private readonly model: VectorsModel;
  private readonly trained: Trained;
  private readonly calibration: Calibration;
  private readonly exact: boolean;
  private readonly segments: Segment[] = [];

  private constructor(model: VectorsModel, trained: Trained, calibration: Calibration, exact: boolean) {
    this.model = model;
    this.trained = trained;
    this.calibration = calibration;
    this.exact = exact;
  }

  /** `exact` also loads the vectors themselves, which re-ranking and a search for a recall need. */
  static async load(model: VectorsModel, artifacts: Artifacts, exact: boolean): Promise<LoadedIndex> {
    const { coder } = model;
    // An earlier release that adds a shard keeps the lists, and does not sort the shard into them.
    const lists = model.shards.every(({ labels }) => labels) ? model.lists : undefined;
    const trained = {
      metric: coder.metric,
      pca: coder.pca && (await artifacts.load(PCA, coder.pca)),
      quantizer: await artifacts.load(QUANTIZER, coder.quantizer),
      centroids: lists && (await artifacts.load(VECTORS, lists.centroids)),
    };
    const calibration = lists ? await artifacts.load(CALIBRATION, lists.calibration) : [];
    const index = new LoadedIndex(model, trained, calibration, exact);
    for (const shards of segmentsOf(model.shards, exact))
      index.segments.push(await Segment.load(trained, { shards, first: index.rows, exact }, artifacts));
    return index;
  }

  /** Hidden ones included. */
  get rows(): number {
    const last = this.segments.at(-1);
    return last ? last.first + last.rows : 0;
  }

  /** Keeps a row from being found. */
  hide(row: number): void {
    const segment = this.segments.findLast(({ first }) => first <= row);
    segment?.hide(row - segment.first);
  }

  /** Adds rows after the last. It may change `vectors`. Added segments of like sizes are joined, so that they stay few. */
  append(vectors: Matrix): void {
    const parts = [applyMetric(vectors, this.trained.metric)];
    const joined: Segment[] = [];
    let rows = vectors.rows;
    for (let last = this.segments.at(-1); last?.vectors && last.rows <= 2 * rows; last = this.segments.at(-1)) {
      if (4 * (rows + last.rows) * vectors.columns > MOST_SEGMENT_BYTES / 2) break;
      this.segments.pop();
      joined.push(last);
      parts.unshift(last.vectors);
      rows += last.rows;
    }
    this.segments.push(new Segment(this.trained, this.rows, rows, stackRows(parts)));
    for (const { first, hiddenRows } of joined) for (const row of hiddenRows) this.hide(first + row);
  }

  /** What each query finds. It may change `queries`. Distances are squared, or 1 − cosine. */
  search(queries: Matrix, options: SearchOptions): Found[] {
    const { metric, pca } = this.trained;
    const { limit, recall, rerank = 0 } = options;
    if (!this.exact && (recall !== undefined || rerank > 0))
      throw new InputError(
        `${recall === undefined ? 'Re-ranking' : 'A search for a recall'} needs the vectors themselves. Open the index with { exact: true }.`,
      );
    applyMetric(queries, metric);
    const coded = recall === undefined ? applyPca(queries, pca, linalg.simd) : queries;
    const allowed = options.allowed && this.bySegment(options.allowed);
    const results: Found[] = [];
    for (let query = 0; query < queries.rows; query++) {
      let found: Found | undefined;
      for (let index = 0; index < this.segments.length; index++) {
        const segment = this.segments[index];
        const asked = { whole: rowOf(queries, query), limit, allowed: allowed?.[index] };
        const own =
          recall === undefined
            ? this.walk(segment, asked, rowOf(coded, query), options)
            : this.scan(segment, asked, recall, found?.distances[limit - 1]);
        if (segment.first > 0) own.rows = own.rows.map((row) => row + segment.first);
        found = found ? mergeFound(found, own, limit) : own;
      }
      const { rows, distances } = found ?? { rows: new Uint32Array(), distances: new Float32Array() };
      if (metric === 'cosine') for (let rank = 0; rank < distances.length; rank++) distances[rank] /= 2;
      results.push({ rows, distances });
    }
    return results;
  }

  /** By LOPQ's cells and codes. */
  private walk(segment: Segment, { whole, limit, allowed }: Asked, coded: Float32Array, options: SearchOptions): Found {
    const { quota = Math.max(this.model.quota, limit), rerank = 0 } = options;
    const found = segment.searcher.search(coded, quota, Math.max(limit, rerank), allowed);
    return rerank > 0 ? segment.scanner.searchExactly(whole, limit, found.rows) : found;
  }

  /** By the lists. Allowed rows may all lie far from the query, where no calibration holds, so each is measured. */
  private scan({ scanner }: Segment, { whole, limit, allowed }: Asked, recall: number, bound?: number): Found {
    if (allowed || recall > HIGHEST_RECALL_BY_CODES) return scanner.searchExactly(whole, limit, allowed);
    const holds = isCalibrated(this.model.lists, this.changes);
    return scanner.search(whole, limit, holds ? effortFor(this.calibration, limit, recall) : FULL_EFFORT, bound);
  }

  private bySegment(rows: number[]): number[][] {
    if (this.segments.length === 1) return [rows];
    return this.segments.map(({ first, rows: count }) =>
      rows.filter((row) => row >= first && row < first + count).map((row) => row - first),
    );
  }
}

/** One query, for one segment. */
interface Asked {
  whole: Float32Array;
  limit: number;
  allowed?: number[];
}

function rowOf({ rows, columns, values }: Matrix, row: number): Float32Array {
  return rows === 1 ? values : values.subarray(row * columns, (row + 1) * columns);
}

function segmentsOf(shards: Shard[], exact: boolean): Shard[][] {
  const segments: Shard[][] = [];
  let bytes = Number.POSITIVE_INFINITY;
  for (const shard of shards) {
    const size = BOOKKEEPING_BYTES_A_ROW * shard.rows + (exact ? shard.vectors : shard.codes).size;
    if (bytes + size > MOST_SEGMENT_BYTES) {
      segments.push([]);
      bytes = 0;
    }
    segments[segments.length - 1].push(shard);
    bytes += size;
  }
  return segments;
}
