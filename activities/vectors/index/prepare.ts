import { type Algebra, linalg, type Matrix, stackRows } from 'headrace/ml';
import type { Artifacts, Ref, StepContext } from 'headrace/pipeline';
import { loadTensorFlow, tensorAlgebra } from 'headrace/tensorflow';
import { VECTORS } from '../sources/collector.ts';
import type { Engine, Metric } from './model.ts';

export async function loadAlgebra(
  { name, requireGpu }: Engine,
  context: StepContext,
): Promise<{ algebra: Algebra; device?: string }> {
  if (name === 'wasm') return { algebra: linalg.simd };
  const { tf, device } = await loadTensorFlow(context, requireGpu);
  return { algebra: tensorAlgebra(tf), device };
}

/** For the cosine, scales rows to length 1, in place. Squared distances are then 2 − 2 cos. A row of zeros stays. */
export function applyMetric(vectors: Matrix, metric: Metric): Matrix {
  const { columns, values } = vectors;
  for (const [row, norm] of metric === 'cosine' ? linalg.squaredNorms(vectors).entries() : []) {
    const factor = norm > 0 ? 1 / Math.sqrt(norm) : 0;
    for (let at = row * columns; at < (row + 1) * columns; at++) values[at] *= factor;
  }
  return vectors;
}

/** Joins stored matrices, one in memory at a time until `part` has cut it down. */
export async function loadRows(
  refs: Ref<Matrix>[],
  artifacts: Artifacts,
  part = (all: Matrix, _index: number): Matrix => all,
): Promise<Matrix> {
  const parts: Matrix[] = [];
  for (const ref of refs) parts.push(part(await artifacts.load(VECTORS, ref), parts.length));
  return stackRows(parts);
}
