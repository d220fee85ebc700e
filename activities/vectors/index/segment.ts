import { concat, linalg, type Matrix } from 'headrace/ml';
import type { Artifacts } from 'headrace/pipeline';
import { centreOf, labelRows } from '../lists/centroids.ts';
import { LABELS } from '../lists/model.ts';
import { Scanner } from '../lists/scanner.ts';
import { applyPca } from '../lopq/axes.ts';
import { encode } from '../lopq/encode.ts';
import type { Codes, Pca, Quantizer } from '../lopq/model.ts';
import { Searcher } from '../lopq/searcher.ts';
import { rowsIn, VECTORS } from '../sources/collector.ts';
import { CODES, type Metric, type Shard } from './model.ts';
import { applyMetric } from './prepare.ts';

/** What the segments of an index share. */
export interface Trained {
  metric: Metric;
  pca?: Pca;
  quantizer: Quantizer;
  /** Of the lists. Without them, a segment's vectors form one list. */
  centroids?: Matrix;
}

/** A run of an index's rows in memory. Each of its two searches has a WebAssembly memory, which is made on first need. */
export class Segment {
  /** The number of its first row in the index. Its methods count rows within it. */
  readonly first: number;
  readonly rows: number;
  /** Only of a segment that was added in memory. */
  readonly vectors: Matrix | undefined;
  private readonly trained: Trained;
  private readonly hidden = new Set<number>();
  private codes: Codes[] | undefined;
  private madeSearcher: Searcher | undefined;
  private madeScanner: Scanner | undefined;

  /** `vectors` are scaled for the metric already. */
  constructor(trained: Trained, first: number, rows: number, vectors?: Matrix) {
    this.trained = trained;
    this.first = first;
    this.rows = rows;
    this.vectors = vectors;
  }

  /** `exact` also loads the vectors themselves, which its scanner needs. */
  static async load(
    trained: Trained,
    { shards, first, exact }: { shards: Shard[]; first: number; exact: boolean },
    artifacts: Artifacts,
  ): Promise<Segment> {
    const segment = new Segment(trained, first, rowsIn(shards));
    segment.codes = await Promise.all(shards.map(({ codes }) => artifacts.load(CODES, codes)));
    if (exact) segment.madeScanner = await loadScanner(trained, shards, artifacts);
    return segment;
  }

  /** Searches by LOPQ's codes. */
  get searcher(): Searcher {
    if (this.madeSearcher) return this.madeSearcher;
    const { pca, quantizer } = this.trained;
    const encoded = (): Codes => encode(applyPca(this.added(), pca, linalg.simd), quantizer, linalg.simd).codes;
    this.madeSearcher = new Searcher(quantizer, this.codes ?? [encoded()]);
    this.codes = undefined;
    for (const row of this.hidden) this.madeSearcher.hide(row);
    return this.madeSearcher;
  }

  /** Searches the lists, and measures exact distances. */
  get scanner(): Scanner {
    if (this.madeScanner) return this.madeScanner;
    const vectors = this.added();
    const centroids = this.trained.centroids ?? oneListFor(vectors);
    this.madeScanner = new Scanner(centroids, labelRows(vectors, centroids, linalg.simd));
    this.madeScanner.put(vectors, 0);
    this.madeScanner.encode();
    for (const row of this.hidden) this.madeScanner.hide(row);
    return this.madeScanner;
  }

  get hiddenRows(): Iterable<number> {
    return this.hidden;
  }

  hide(row: number): void {
    this.hidden.add(row);
    this.madeSearcher?.hide(row);
    this.madeScanner?.hide(row);
  }

  private added(): Matrix {
    if (!this.vectors) throw new Error('This segment was loaded without its vectors.');
    return this.vectors;
  }
}

function oneListFor(vectors: Matrix): Matrix {
  return { rows: 1, columns: vectors.columns, values: centreOf(vectors) };
}

/** Holds one shard's vectors at a time, besides the scanner's own copy. */
async function loadScanner({ metric, centroids }: Trained, shards: Shard[], artifacts: Artifacts): Promise<Scanner> {
  const lists = await Promise.all(
    shards.map(async ({ labels, rows }) =>
      centroids && labels ? (await artifacts.load(LABELS, labels)).labels : new Uint16Array(rows),
    ),
  );
  const load = async ({ vectors }: Shard): Promise<Matrix> =>
    applyMetric(await artifacts.load(VECTORS, vectors), metric);
  const scanner = new Scanner(centroids ?? oneListFor(await load(shards[0])), concat(Uint16Array, lists));
  let first = 0;
  for (const shard of shards) {
    scanner.put(await load(shard), first);
    first += shard.rows;
  }
  scanner.encode();
  return scanner;
}
