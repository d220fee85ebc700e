import { createRandom, kMeans, type Matrix, pickColumns, simd } from 'headrace/ml';
import { type Ref, step } from 'headrace/pipeline';
import type { Engine } from './index/model.ts';
import { loadAlgebra, loadRows } from './index/prepare.ts';
import { VECTORS } from './sources/collector.ts';

export interface ClusterInput {
  rows: Ref<Matrix>[];
  /** Which of how many equal slices of the columns. */
  slice: [index: number, count: number];
  clusters: number;
  seed: number;
}

export const sliceOf =
  ([index, count]: ClusterInput['slice']) =>
  (all: Matrix): Matrix =>
    pickColumns(all, (index * all.columns) / count, all.columns / count);

/** Step 0: one half's coarse centroids. */
export const cluster = step(
  import.meta.url,
  async ({ rows, slice, clusters, seed, engine }: ClusterInput & { engine: Engine }, context) => {
    const [points, { algebra }] = [
      await loadRows(rows, context.artifacts, sliceOf(slice)),
      await loadAlgebra(engine, context),
    ];
    const options = { clusters, iterations: 25, mostRowsEach: 1024 };
    return context.artifacts.save(VECTORS, kMeans(points, options, algebra, createRandom(seed, 'coarse', slice[0])));
  },
);

/** Step 2: one subquantizer's codewords. */
export const quantize = step(import.meta.url, async ({ rows, slice, clusters, seed }: ClusterInput, { artifacts }) => {
  const options = { clusters, iterations: 20, mostRowsEach: 256 };
  return artifacts.save(
    VECTORS,
    kMeans(await loadRows(rows, artifacts, sliceOf(slice)), options, simd, createRandom(seed, 'fine', slice[0])),
  );
});
