import { fanOut, inGroups } from 'headrace/workflow';
import type { Coder, Engine, Imported, Partition, Plan, VectorsParams } from '../activities/vectors/types.ts';
import { heavy, placed, steps } from './vectors-inputs.ts';

const CLUSTERS_A_STEP = 256;

type Rows = Partition['vectors'][];
type Quantizer = Coder['quantizer'];

export interface Training {
  params: VectorsParams;
  plan: Plan;
  existing: Imported;
  engine: Engine;
}

/** Sample → covariance → merge → PCA → transform. */
export async function prepareRows(
  source: Partition[],
  without: number[],
  { params, plan, existing, engine }: Training,
): Promise<{ rows: Rows; pca: Coder['pca'] }> {
  const { metric, seed, aggDepth } = params;
  const draws = placed(source, without).map(({ partition, rows }) => ({
    vectors: partition.vectors,
    without: rows,
    ratio: plan.samplingRatio,
    metric,
    seed,
  }));
  const sampled = await fanOut(steps.sample, draws);
  let pca = existing.pca?.ref;
  if (plan.fitsPca) {
    let level = await fanOut(
      heavy(engine).covariance,
      sampled.map((vectors) => ({ vectors, engine })),
    );
    const branches = Math.max(2, Math.ceil(level.length ** (1 / aggDepth)));
    while (level.length > 1) level = await fanOut(steps.merge, inGroups(level, branches));
    pca = await steps.pca({ moments: level[0], dimensions: plan.dimensions });
  }
  const fitted = pca;
  return {
    pca,
    rows: fitted
      ? await fanOut(
          heavy(engine).transform,
          sampled.map((vectors) => ({ vectors, pca: fitted, engine })),
        )
      : sampled,
  };
}

/** The three steps, as far as the plan has them. The baseline shares the coarse clusters, and has no rotations. */
export async function trainQuantizers(
  rows: Rows,
  training: Training,
): Promise<{ lopq: Quantizer; baseline?: Quantizer }> {
  const { params, plan, existing, engine } = training;
  const { V, M } = plan;
  let lopq = existing.model?.quantizer as Quantizer;
  if (plan.steps.includes(0)) {
    const halves = [0, 1].map((half) => ({
      rows,
      slice: [half, 2] as [number, number],
      clusters: V,
      seed: params.seed,
      engine,
    }));
    lopq = await steps.assemble({
      M,
      centroids: await fanOut(heavy(engine).cluster, halves, { label: ({ slice }) => `half ${slice[0] + 1}` }),
    });
  }
  const coarse = await steps.assemble({ M, from: [lopq, 1] });
  if (plan.steps.includes(1)) {
    const ranges = inGroups([...Array(V).keys()], CLUSTERS_A_STEP).map((own): [number, number] => [
      own[0],
      own[0] + own.length,
    ]);
    const parts = [0, 1].flatMap((half) =>
      ranges.map((clusters) => ({ rows, half, clusters, quantizer: coarse, engine })),
    );
    lopq = await steps.assemble({
      M,
      from: [coarse, 1],
      frames: await fanOut(heavy(engine).rotate, parts, { label: ({ half }) => `half ${half + 1}` }),
    });
  }
  if (plan.steps.length > 0 && !plan.steps.includes(2)) return { lopq };
  const [trained, baseline] = await Promise.all([
    plan.steps.includes(2) ? addCodebooks(lopq, rows, training) : lopq,
    addCodebooks(coarse, rows, training),
  ]);
  return { lopq: trained, baseline };
}

async function addCodebooks(
  quantizer: Quantizer,
  source: Rows,
  { params, plan: { M, S }, engine }: Training,
): Promise<Quantizer> {
  const { seed, subquantizerSamplingRatio: ratio = 1 } = params;
  const rows = await fanOut(
    heavy(engine).project,
    source.map((vectors) => ({ vectors, ratio, seed, quantizer, engine })),
  );
  const pieces = [...Array(M).keys()].map((piece) => ({
    rows,
    slice: [piece, M] as [number, number],
    clusters: S,
    seed,
  }));
  const codebooks = await fanOut(steps.quantize, pieces, { label: ({ slice }) => `subquantizer ${slice[0] + 1}` });
  return steps.assemble({ M, from: [quantizer, 2], codebooks });
}
