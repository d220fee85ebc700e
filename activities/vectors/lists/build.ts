// The three stages that give an index its lists. Each holds one shard in memory at a time.
import { type Algebra, createRandom, linalg, type Matrix, pickRows, shuffleFront, stackRows } from 'headrace/ml';
import { type Artifacts, defineFormat, type Ref } from 'headrace/pipeline';
import type { Metric, VectorsModel } from '../index/model.ts';
import { applyMetric } from '../index/prepare.ts';
import { type Partition, rowsIn, VECTORS } from '../sources/collector.ts';
import { type Caution, calibrationOf, stricterOf } from './calibration.ts';
import { fitCentroids, labelRows, planLists } from './centroids.ts';
import { CALIBRATION, LABELS, type Labels } from './model.ts';
import { depthOf, mergeNeighbourhoods, type Neighbourhood, neighbourhoodsIn } from './neighbourhood.ts';
import { Scanner } from './scanner.ts';

/** For the probes, and then for the user's queries. */
const NEIGHBOURHOODS = defineFormat<Neighbourhood[][]>('vectors-neighbourhoods', 1);

const [MOST_PROBES, PROBE_SHARE, LEAST_OWN_QUERIES] = [1000, 0.2, 100];
/** The probes make the promise. The user's queries may be few, and only raise the effort where they are clearly harder. */
const CAUTIONS: Record<'probes' | 'queries', Caution> = {
  probes: { errors: 3, failures: 1 },
  queries: { errors: 1.5, failures: 0 },
};

export interface FitInput {
  model: VectorsModel;
  seed: number;
  /** Rows that are neither trained on nor taken as probes. */
  without?: number[];
  /** Default: those that the model keeps. */
  queries?: Partition[];
}

export interface Fitted {
  centroids: Ref<Matrix>;
  /** Rows of the index that stand for queries. The centroids were not trained on them. */
  probes: Ref<Matrix>;
  queries?: Ref<Matrix>;
  indexRows: number;
}

export interface SurveyInput {
  vectors: Ref<Matrix>;
  metric: Metric;
  fitted: Fitted;
}

export interface Survey {
  labels: Ref<Labels>;
  neighbourhoods: Ref<Neighbourhood[][]>;
}

/** Trains the centroids, and draws the queries to calibrate with. */
export async function fitLists(input: FitInput, artifacts: Artifacts, algebra: Algebra): Promise<Fitted> {
  const { model, seed, without = [], queries = [] } = input;
  const { metric, dimension } = model.coder;
  const indexRows = rowsIn(model.shards);
  const { lists, trainingRows } = planLists(indexRows, dimension);
  const probes = Math.min(MOST_PROBES, Math.floor(PROBE_SHARE * (indexRows - without.length)));
  const draw = async (partitions: Partition[], count: number, left: number[] = []): Promise<Matrix> =>
    applyMetric(await drawRows(partitions, { count, without: left, seed }, artifacts), metric);

  const drawn = await draw(model.shards, probes + trainingRows, without);
  const order = Int32Array.from({ length: drawn.rows }, (_, row) => row);
  shuffleFront(order, probes, createRandom(seed, 'probes'));
  const centroids = fitCentroids(pickRows(drawn, order.subarray(probes)), lists, seed, algebra);
  const hasQueries = rowsIn(queries) >= LEAST_OWN_QUERIES;
  return {
    centroids: await artifacts.save(VECTORS, centroids),
    probes: await artifacts.save(VECTORS, pickRows(drawn, order.subarray(0, probes))),
    queries: hasQueries ? await artifacts.save(VECTORS, await draw(queries, MOST_PROBES)) : model.queries,
    indexRows,
  };
}

/** Draws `count` rows, or all, each as likely as any other, in one pass (Knuth's algorithm S). */
async function drawRows(
  partitions: Partition[],
  { count, without, seed }: { count: number; without: number[]; seed: number },
  artifacts: Artifacts,
): Promise<Matrix> {
  const [random, skipped, parts] = [createRandom(seed, 'draw'), new Set(without), [] as Matrix[]];
  let [row, wanted, left] = [0, count, rowsIn(partitions) - skipped.size];
  for (const partition of partitions) {
    const taken: number[] = [];
    for (let own = 0; own < partition.rows; own++) {
      if (skipped.has(row++) || random() * left-- >= wanted) continue;
      taken.push(own);
      wanted--;
    }
    parts.push(pickRows(await artifacts.load(VECTORS, partition.vectors), taken));
  }
  return stackRows(parts);
}

/** Sorts one shard's rows into the lists, and finds the calibration queries' true nearest among them. */
export async function surveyShard(input: SurveyInput, artifacts: Artifacts, algebra: Algebra): Promise<Survey> {
  const { probes, queries, indexRows } = input.fitted;
  const vectors = applyMetric(await artifacts.load(VECTORS, input.vectors), input.metric);
  const centroids = await artifacts.load(VECTORS, input.fitted.centroids);
  const labels = labelRows(vectors, centroids, algebra);
  const scanner = new Scanner(centroids, labels);
  scanner.put(vectors, 0);
  scanner.encode();
  const sets: Neighbourhood[][] = [];
  for (const ref of queries ? [probes, queries] : [probes])
    sets.push(neighbourhoodsIn(scanner, await artifacts.load(VECTORS, ref), indexRows));
  return {
    labels: await artifacts.save(LABELS, { labels }),
    neighbourhoods: await artifacts.save(NEIGHBOURHOODS, sets),
  };
}

export interface CalibrateInput {
  model: VectorsModel;
  fitted: Fitted;
  /** One for each shard. */
  surveys: Survey[];
}

/** The model with its lists, and with the effort that each recall takes. */
export async function calibrateLists(input: CalibrateInput, artifacts: Artifacts): Promise<VectorsModel> {
  const { model, surveys } = input;
  const { centroids, queries, indexRows: rows } = input.fitted;
  let sets = await artifacts.load(NEIGHBOURHOODS, surveys[0].neighbourhoods);
  for (const survey of surveys.slice(1)) {
    const more = await artifacts.load(NEIGHBOURHOODS, survey.neighbourhoods);
    sets = sets.map((set, index) =>
      set.map((own, query) => mergeNeighbourhoods(own, more[index][query], depthOf(query, rows))),
    );
  }
  const byProbes = calibrationOf(sets[0], CAUTIONS.probes);
  const calibration = queries ? stricterOf(byProbes, calibrationOf(sets[1], CAUTIONS.queries)) : byProbes;
  return {
    ...model,
    shards: model.shards.map((shard, index) => ({ ...shard, labels: surveys[index].labels })),
    lists: { centroids, calibration: await artifacts.save(CALIBRATION, calibration), rows, changed: 0 },
    queries,
  };
}

/** All three stages, in this process. The index must not be empty. */
export async function buildLists(model: VectorsModel, artifacts: Artifacts): Promise<VectorsModel> {
  const fitted = await fitLists({ model, seed: 1 }, artifacts, linalg.simd);
  const surveys: Survey[] = [];
  for (const { vectors } of model.shards)
    surveys.push(await surveyShard({ vectors, metric: model.coder.metric, fitted }, artifacts, linalg.simd));
  return calibrateLists({ model, fitted, surveys }, artifacts);
}
