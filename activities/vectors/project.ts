import type { Matrix } from 'headrace/ml';
import { defineFormat, type Ref, type Span, step } from 'headrace/pipeline';
import { drawRows } from './features.ts';
import { type Engine, QUANTIZER } from './index/model.ts';
import { loadAlgebra, loadRows } from './index/prepare.ts';
import { fitFrames } from './lopq/axes.ts';
import { project as toResiduals } from './lopq/encode.ts';
import type { Frames, PartialQuantizer } from './lopq/model.ts';
import { VECTORS } from './sources/collector.ts';
import { type Slice, sliceOf } from './train.ts';

export const FRAMES = defineFormat<Frames>('vectors-frames', 1);

type Shared = { quantizer: Ref<PartialQuantizer>; engine: Engine };

/** Step 1: the local frames of a range of one half's clusters. */
export const rotate = step(
  { pool: 'cpu' },
  async (
    { rows, slice, clusters, quantizer, engine }: Shared & { rows: Ref<Matrix>[]; slice: Slice; clusters: Span },
    context,
  ) => {
    const { artifacts } = context;
    const [{ centroids, M }, { algebra }] = [
      await artifacts.load(QUANTIZER, quantizer),
      await loadAlgebra(engine, context),
    ];
    return artifacts.save(
      FRAMES,
      fitFrames(await loadRows(rows, artifacts, sliceOf(slice)), centroids[slice.index], clusters, M / 2, algebra),
    );
  },
);

/** A share of one partition's training rows, as the subquantizers see them. */
export const project = step(
  { pool: 'cpu' },
  async (
    { vectors, ratio, seed, quantizer, engine }: Shared & { vectors: Ref<Matrix>; ratio: number; seed: number },
    context,
  ) => {
    const { artifacts } = context;
    const [rows, { algebra }] = [
      drawRows(await artifacts.load(VECTORS, vectors), ratio, seed),
      await loadAlgebra(engine, context),
    ];
    return artifacts.save(VECTORS, toResiduals(rows, await artifacts.load(QUANTIZER, quantizer), algebra).residuals);
  },
);
