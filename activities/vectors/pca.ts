import { addMoments, type Moments, momentsOf } from '../../lib/ml/algebra/algebra.ts';
import { fitPca } from '../../lib/ml/lopq/axes.ts';
import type { Matrix } from '../../lib/ml/matrix.ts';
import { step } from '../../lib/steps/step.ts';
import { defineFormat } from '../../lib/store/format.ts';
import type { Ref } from '../../lib/store/ref.ts';
import { type Engine, PCA } from './index/model.ts';
import { loadAlgebra } from './index/prepare.ts';
import { VECTORS } from './sources/collector.ts';

const MOMENTS = defineFormat<Moments>('vectors-moments', 1);

export const covariance = step(
  import.meta.url,
  async ({ vectors, engine }: { vectors: Ref<Matrix>; engine: Engine }, context) => {
    const { algebra } = await loadAlgebra(engine, context);
    return context.artifacts.save(MOMENTS, momentsOf(await context.artifacts.load(VECTORS, vectors), algebra));
  },
);

/** One node of the tree that adds up the partitions' moments. */
export const merge = step(import.meta.url, async ([first, ...others]: Ref<Moments>[], { artifacts }) => {
  let total = await artifacts.load(MOMENTS, first);
  for (const ref of others) total = addMoments(total, await artifacts.load(MOMENTS, ref));
  return artifacts.save(MOMENTS, total);
});

export const pca = step(
  import.meta.url,
  async ({ moments, dimensions }: { moments: Ref<Moments>; dimensions: number }, { artifacts }) =>
    artifacts.save(PCA, fitPca(await artifacts.load(MOMENTS, moments), dimensions)),
);
