import { createRandom, type Matrix, pickRows, shuffleFront } from 'headrace/ml';
import { type Ref, step } from 'headrace/pipeline';
import { type Coder, type Engine, type Metric, PCA } from './index/model.ts';
import { applyMetric, loadAlgebra } from './index/prepare.ts';
import { applyPca } from './lopq/axes.ts';
import { IDS, type Partition, VECTORS } from './sources/collector.ts';

/** A random share of the rows, rounded up, and without some. */
export function drawRows(matrix: Matrix, ratio: number, seed: number, without: number[] = []): Matrix {
  const left = new Set(without);
  const rows = Int32Array.from({ length: matrix.rows }, (_, row) => row).filter((row) => !left.has(row));
  const drawn = Math.ceil(ratio * rows.length);
  shuffleFront(rows, drawn, createRandom(seed, 'sample', rows.length));
  return pickRows(matrix, rows.subarray(0, drawn).sort());
}

/** One partition's part of the training rows. `without` counts within it. */
export const sample = step(
  import.meta.url,
  async (
    input: { vectors: Ref<Matrix>; ratio: number; without: number[]; metric: Metric; seed: number },
    { artifacts },
  ): Promise<Ref<Matrix>> => {
    const drawn = drawRows(await artifacts.load(VECTORS, input.vectors), input.ratio, input.seed, input.without);
    return artifacts.save(VECTORS, applyMetric(drawn, input.metric));
  },
);

/** Training rows, as the quantizer sees them. */
export const transform = step(
  import.meta.url,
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

/** Some rows of a partition as queries, under their ids. `first` is the number of the partition's first row. */
export const holdOut = step(
  import.meta.url,
  async (
    { partition, first, rows }: { partition: Partition; first: number; rows: number[] },
    { artifacts },
  ): Promise<Partition> => {
    const ids = partition.ids && (await artifacts.load(IDS, partition.ids));
    return {
      vectors: await artifacts.save(VECTORS, pickRows(await artifacts.load(VECTORS, partition.vectors), rows)),
      ids: await artifacts.save(
        IDS,
        rows.map((row) => ids?.[row] || String(first + row)),
      ),
      rows: rows.length,
    };
  },
);
