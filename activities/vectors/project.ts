import type { Matrix } from 'headrace/ml';
import { defineFormat, type Ref, step } from 'headrace/pipeline';
import { sliceOf } from './cluster.ts';
import { type Engine, QUANTIZER } from './index/model.ts';
import { loadAlgebra, loadRows } from './index/prepare.ts';
import { fitFrames } from './lopq/axes.ts';
import { project as toResiduals } from './lopq/encode.ts';
import type { Frames, PartialQuantizer } from './lopq/model.ts';
import { drawRows } from './sample.ts';
import { VECTORS } from './sources/collector.ts';

export const FRAMES = defineFormat<Frames>('vectors-frames', 1);

type Shared = { quantizer: Ref<PartialQuantizer>; engine: Engine };

/** Step 1: the local frames of a range of one half's clusters. */
export const rotate = step(
  import.meta.url,
  async (
    {
      rows,
      half,
      clusters,
      quantizer,
      engine,
    }: Shared & { rows: Ref<Matrix>[]; half: number; clusters: [number, number] },
    context,
  ) => {
    const { artifacts } = context;
    const [{ centroids, M }, { algebra }] = [
      await artifacts.load(QUANTIZER, quantizer),
      await loadAlgebra(engine, context),
    ];
    return artifacts.save(
      FRAMES,
      fitFrames(await loadRows(rows, artifacts, sliceOf([half, 2])), centroids[half], clusters, M / 2, algebra),
    );
  },
);

/** A share of one partition's training rows, as the subquantizers see them. */
export const project = step(
  import.meta.url,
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
