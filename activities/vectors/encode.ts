import type { Algebra, Matrix } from 'headrace/ml';
import { type Artifacts, type Ref, step } from 'headrace/pipeline';
import { CODES, type Coder, type Engine, PCA, QUANTIZER } from './index/model.ts';
import { applyMetric, loadAlgebra } from './index/prepare.ts';
import { applyPca } from './lopq/axes.ts';
import { encode as toCodes } from './lopq/encode.ts';
import type { Codes } from './lopq/model.ts';
import { VECTORS } from './sources/collector.ts';

/** One partition's codes, and the sum of their squared errors. */
export const encode = step(
  { pool: 'cpu' },
  async ({ vectors, coder, engine }: { vectors: Ref<Matrix>; coder: Coder; engine: Engine }, context) => {
    const { algebra, device } = await loadAlgebra(engine, context);
    if (device) context.noteDevice(device);
    return encodePartition(vectors, coder, context.artifacts, algebra);
  },
);

export async function encodePartition(
  vectors: Ref<Matrix>,
  coder: Coder,
  artifacts: Artifacts,
  algebra: Algebra,
): Promise<{ codes: Ref<Codes>; error: number }> {
  const pca = coder.pca && (await artifacts.load(PCA, coder.pca));
  const points = applyPca(applyMetric(await artifacts.load(VECTORS, vectors), coder.metric), pca, algebra);
  const { codes, error } = toCodes(points, await artifacts.load(QUANTIZER, coder.quantizer), algebra);
  return { codes: await artifacts.save(CODES, codes), error };
}
