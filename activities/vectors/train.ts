import { createRandom, kMeans, type Matrix, pickColumns } from 'headrace/ml';
import { type Ref, step } from 'headrace/pipeline';
import type { Engine } from './index/model.ts';
import { loadAlgebra, loadRows } from './index/prepare.ts';
import { VECTORS } from './sources/collector.ts';

/** One of `count` equal slices of the columns. */
export interface Slice {
  index: number;
  count: number;
}

export interface TrainInput {
  /** `coarse` is step 0, for one half's centroids. `fine` is step 2, for one subquantizer's codewords. */
  level: keyof typeof EFFORT;
  rows: Ref<Matrix>[];
  slice: Slice;
  clusters: number;
  seed: number;
  engine: Engine;
}

const EFFORT = { coarse: { iterations: 25, mostRowsEach: 1024 }, fine: { iterations: 20, mostRowsEach: 256 } };

export const sliceOf =
  ({ index, count }: Slice) =>
  (all: Matrix): Matrix =>
    pickColumns(all, (index * all.columns) / count, all.columns / count);

/** Clusters one slice of the training rows by k-means. */
export const train = step(
  { pool: 'cpu' },
  async ({ level, rows, slice, clusters, seed, engine }: TrainInput, context) => {
    const points = await loadRows(rows, context.artifacts, sliceOf(slice));
    const { algebra } = await loadAlgebra(engine, context);
    const centres = kMeans(points, { clusters, ...EFFORT[level] }, algebra, createRandom(seed, level, slice.index));
    return context.artifacts.save(VECTORS, centres);
  },
);
