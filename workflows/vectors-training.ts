// Builds a vector index: its PCA, its quantizers, its codes and its lists.
import { fanOut, inGroups, pick } from 'headrace/workflow';
import type {
  CalibrateInput,
  Coder,
  Encoded,
  Engine,
  Imported,
  Params,
  Partition,
  Plan,
  Slice,
  Split,
  VectorsModel,
} from '../activities/vectors/steps.ts';
import * as steps from '../activities/vectors/steps.ts';
import { multiply, spansOf } from './vectors-tasks.ts';

const CLUSTERS_A_STEP = 256;
const WASM: Engine = { name: 'wasm', requireGpu: false };

/** All that is settled before training starts. */
export interface Job {
  params: Params;
  split: Split;
  plan: Plan;
  existing: Imported;
  engine: Engine;
}

type Rows = Partition['vectors'][];
type Quantizer = Coder['quantizer'];

/** Samples the training rows, and passes them through a PCA: the given one, or one that is fitted to them. */
export async function features({
  params,
  split,
  plan,
  existing,
  engine,
}: Job): Promise<{ rows: Rows; pca: Coder['pca'] }> {
  const draws = split.training.map((part) => ({
    ...part,
    ratio: plan.samplingRatio,
    ...pick(params, 'metric', 'seed'),
  }));
  const sampled = await fanOut(steps.features, draws);
  const parts = sampled.map((vectors) => ({ vectors }));
  let pca = existing.pca?.ref;
  if (plan.fitsPca) {
    let level = await multiply(steps.covariance, engine, parts);
    const branches = Math.max(2, Math.ceil(level.length ** (1 / params.aggDepth)));
    while (level.length > 1) level = await fanOut(steps.merge, inGroups(level, branches));
    pca = await steps.pca({ moments: level[0], dimensions: plan.dimensions });
  }
  if (!pca) return { rows: sampled, pca };
  const tasks = parts.map((part) => ({ ...part, pca }));
  return { rows: await multiply(steps.transform, engine, tasks), pca };
}

/** Trains the coarse clusters, the rotations and the subquantizers, as far as planned. The baseline has no rotations. */
export async function train(rows: Rows, job: Job): Promise<{ lopq: Quantizer; baseline?: Quantizer }> {
  const { params, plan, existing, engine } = job;
  const { V, M } = plan;
  let lopq = existing.model?.quantizer as Quantizer;
  if (plan.steps.includes(0)) {
    const halves = slices(2).map((slice) => ({
      level: 'coarse' as const,
      rows,
      slice,
      clusters: V,
      seed: params.seed,
    }));
    const centroids = await multiply(steps.train, engine, halves, ({ slice }) => `half ${slice.index + 1}`);
    lopq = await steps.assemble({ M, centroids });
  }
  const coarse = await steps.assemble({ M, base: lopq });
  if (plan.steps.includes(1)) {
    const parts = slices(2).flatMap((slice) =>
      spansOf(V, CLUSTERS_A_STEP).map((clusters) => ({ rows, slice, clusters, quantizer: coarse })),
    );
    const frames = await multiply(steps.rotate, engine, parts, ({ slice }) => `half ${slice.index + 1}`);
    lopq = await steps.assemble({ M, base: coarse, frames });
  }
  if (plan.steps.length > 0 && !plan.steps.includes(2)) return { lopq };
  const [trained, baseline] = await Promise.all([
    plan.steps.includes(2) ? addCodebooks(lopq, rows, job) : lopq,
    addCodebooks(coarse, rows, job),
  ]);
  return { lopq: trained, baseline };
}

async function addCodebooks(quantizer: Quantizer, source: Rows, { params, plan, engine }: Job): Promise<Quantizer> {
  const { seed, subquantizerSamplingRatio: ratio = 1 } = params;
  const parts = source.map((vectors) => ({ vectors, ratio, seed, quantizer }));
  const rows = await multiply(steps.project, engine, parts);
  const pieces = slices(plan.M).map((slice) => ({ level: 'fine' as const, rows, slice, clusters: plan.S, seed }));
  // These matrices are too narrow to gain from TensorFlow.
  const codebooks = await multiply(steps.train, WASM, pieces, ({ slice }) => `subquantizer ${slice.index + 1}`);
  return steps.assemble({ M: plan.M, base: quantizer, codebooks });
}

export async function encode(data: Partition[], coder: Coder, engine: Engine): Promise<Encoded> {
  const tasks = data.map(({ vectors }) => ({ vectors, coder }));
  const parts = await multiply(steps.encode, engine, tasks);
  const shards = data.map((partition, at) => ({ ...partition, codes: parts[at].codes }));
  return { coder, shards, errors: parts.map(({ error }) => error) };
}

interface Tuning {
  seed: number;
  engine: Engine;
  /** The rows that test the index, and the user's own queries. */
  without?: number[];
  queries?: Partition[];
}

/** Sorts the vectors into lists, and finds all that `calibrate` needs to tell which effort reaches which recall. */
export async function surveyLists(model: VectorsModel, { engine, ...tuning }: Tuning): Promise<CalibrateInput> {
  const [fitted] = await multiply(steps.lists, engine, [{ model, ...tuning }]);
  const tasks = model.shards.map(({ vectors }) => ({ vectors, metric: model.coder.metric, fitted }));
  return { model, fitted, surveys: await multiply(steps.survey, engine, tasks) };
}

const slices = (count: number): Slice[] => Array.from({ length: count }, (_, index) => ({ index, count }));
