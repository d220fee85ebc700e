import { linalg, type Matrix, type Moments } from 'headrace/ml';
import { defineFormat, type Ref, step } from 'headrace/pipeline';
import { type Engine, PCA } from './index/model.ts';
import { loadAlgebra } from './index/prepare.ts';
import { fitPca } from './lopq/axes.ts';
import { VECTORS } from './sources/collector.ts';

const MOMENTS = defineFormat<Moments>('vectors-moments', 1);

export const covariance = step(
  { pool: 'cpu' },
  async ({ vectors, engine }: { vectors: Ref<Matrix>; engine: Engine }, context) => {
    const { algebra } = await loadAlgebra(engine, context);
    return context.artifacts.save(MOMENTS, linalg.momentsOf(await context.artifacts.load(VECTORS, vectors), algebra));
  },
);

/** One node of the tree that adds up the partitions' moments. */
export const merge = step({ pool: 'cpu' }, async ([first, ...others]: Ref<Moments>[], { artifacts }) => {
  let total = await artifacts.load(MOMENTS, first);
  for (const ref of others) total = linalg.addMoments(total, await artifacts.load(MOMENTS, ref));
  return artifacts.save(MOMENTS, total);
});

export const pca = step(
  { pool: 'cpu' },
  async ({ moments, dimensions }: { moments: Ref<Moments>; dimensions: number }, { artifacts }) =>
    artifacts.save(PCA, fitPca(await artifacts.load(MOMENTS, moments), dimensions)),
);
