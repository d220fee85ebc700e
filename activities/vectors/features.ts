import { createRandom, type Matrix, pickRows, shuffleFront } from 'headrace/ml';
import { type Ref, step } from 'headrace/pipeline';
import { type Coder, type Engine, type Metric, PCA } from './index/model.ts';
import { applyMetric, loadAlgebra } from './index/prepare.ts';
import { applyPca } from './lopq/axes.ts';
import { VECTORS } from './sources/collector.ts';
import type { Part } from './split.ts';

/** Draws a random share of the rows, rounded up. It leaves out the rows in `without`. */
export function drawRows(matrix: Matrix, ratio: number, seed: number, without: number[] = []): Matrix {
  const left = new Set(without);
  const rows = Int32Array.from({ length: matrix.rows }, (_, row) => row).filter((row) => !left.has(row));
  const drawn = Math.ceil(ratio * rows.length);
  shuffleFront(rows, drawn, createRandom(seed, 'sample', rows.length));
  return pickRows(matrix, rows.subarray(0, drawn).sort());
}

/** Draws one partition's share of the training rows, and scales them for the metric. */
export const features = step(
  { pool: 'cpu' },
  async (
    input: Pick<Part, 'partition' | 'heldOut'> & { ratio: number; metric: Metric; seed: number },
    { artifacts },
  ): Promise<Ref<Matrix>> => {
    const drawn = drawRows(
      await artifacts.load(VECTORS, input.partition.vectors),
      input.ratio,
      input.seed,
      input.heldOut,
    );
    return artifacts.save(VECTORS, applyMetric(drawn, input.metric));
  },
);

/** Passes training rows through the PCA. */
export const transform = step(
  { pool: 'cpu' },
  async (
    { vectors, pca, engine }: { vectors: Ref<Matrix>; pca: NonNullable<Coder['pca']>; engine: Engine },
    context,
  ): Promise<Ref<Matrix>> => {
    const { artifacts } = context;
    const { algebra } = await loadAlgebra(engine, context);
    return artifacts.save(
      VECTORS,
      applyPca(await artifacts.load(VECTORS, vectors), await artifacts.load(PCA, pca), algebra),
    );
  },
);
