import { patched } from '@temporalio/workflow';
import {
  checkFlags,
  download,
  fanOut,
  findModel,
  fingerprintFunctions,
  inGroups,
  lackOfTensorFlow,
  pick,
  publish,
  refuse,
  result,
  workflow,
} from 'headrace/workflow';
import type {
  Candidate,
  Cleaned,
  Coder,
  Comparison,
  Curve,
  Encoded,
  Engine,
  EvaluateInput,
  Imported,
  Params,
  Partition,
  Plan,
  Portion,
  PredictParams,
  Queries,
  Searched,
  Slice,
  Span,
  Split,
  Step,
  Sweep,
  Truth,
  VectorsModel,
} from '../activities/vectors/steps.ts';
import * as steps from '../activities/vectors/steps.ts';

/** From this dimension on, TensorFlow's matrix product is worth loading. */
const LARGE_DIMENSION = 256;
const CLUSTERS_A_STEP = 256;
const QUERIES_A_STEP = 1000;
/** The patch that gave indexes their lists. */
const LISTS = 'vectors-lists';
/** The recall that the gate judges the lists at, unless the run names one. */
const USUAL_RECALL = 0.95;
const WASM: Engine = { name: 'wasm', requireGpu: false };
const SIZE_FLAGS = ['V', 'M', 'dimensions', 'pca', 'steps', 'subquantizerClusters'] as const;
const SAMPLING_FLAGS = ['samplingRatio', 'subquantizerSamplingRatio'] as const;

export const run = workflow(
  async (params: Params) => {
    const { dimension, simulated, ...inputs } = await readInputs(params);
    const existing = await importModel(
      { proto: params.existingModelProto, pickle: params.existingModelPkl, pca: params.existingPca },
      params.dimensions,
    );
    const split = await steps.split({ ...inputs, seed: params.seed });
    const plan = await steps.plan({
      ...pick(params, ...SIZE_FLAGS, ...SAMPLING_FLAGS),
      ...split.sizes,
      dimension,
      existing,
    });
    const job = { params, split, plan, existing, engine: await engineFor(dimension, params) };
    const test = await prepareTest(inputs.queries, job);
    const { rows, pca } = await features(job);
    const quantizers = await train(rows, job);
    const coder = { metric: params.metric, dimension, pca, quantizer: quantizers.lopq };
    await steps.exportModel({ coder, S: plan.S });
    if (!quantizers.baseline) {
      result.warn('Without step 2 there is no index: only the model files were written.');
      return { simulated };
    }

    const coders = [coder, { ...coder, quantizer: quantizers.baseline }];
    const [lopq, baseline] = await Promise.all(coders.map((each) => encode(inputs.data, each, job.engine)));
    const { plain, best, ...selected } = await steps.select({ lopq, baseline, quota: params.quota });
    const { recall, seed } = params;
    const tuning = { seed, engine: job.engine, without: split.heldOut, queries: inputs.queries };
    const model = patched(LISTS) ? await addLists({ ...selected.model, recall }, tuning) : selected.model;
    const [found, foundByPlain] = await Promise.all([score(model, test.asked), score(plain, test.asked)]);
    const answers = recall ? await score(model, { ...test.asked, recall }) : found;
    const curves = model.lists && (await traceCurves(model, test.asked));
    const [candidate] = await Promise.all([
      evaluate({ model, best, simulated, truth: test.truth, lopq: found, baseline: foundByPlain }, test.asked),
      steps.predict({ found: answers, queries: test.asked.queries, data: inputs.data }),
      steps.writeCodes({ shards: model.shards, first: 0 }),
      sweep(model, test.asked, found).then((searches) =>
        steps.report({ model, plan, searches, curves, ...test, simulated }),
      ),
    ]);
    await publish(candidate, { compare: (current) => compare({ model, found }, current, test) });
    return { simulated };
  },
  { revision: 2 },
);

/** Encodes `data`, and searches the index for `queries`, with that data in it and without the ids in `remove`. */
export const predict = workflow(
  async (params: PredictParams) => {
    const { remove = [], allow = [] } = params;
    checkTask({ ...params, remove });
    const upstream = await upstreamModel(params);
    const stored = upstream ? undefined : await findModel<VectorsModel>(params.model);
    const base = upstream ?? (stored?.model as VectorsModel);
    const files = await Promise.all([params.data, params.queries].map((sources) => readVectors(sources, params)));
    const [data, queries] = partitionsOf(files, { name: 'the model', dimension: base.coder.dimension });
    const rows = rowsOf([...data, ...queries]);
    result.countRows({ read: rows, kept: rows, dropped: {} });

    // Queries alone are searched without an engine.
    const engine = await engineFor(data.length > 0 ? base.coder.dimension : 0, params);
    const { shards } = await encode(data, base.coder, engine);
    const removed = await readIds(remove, '--remove', base);
    const publishes = params.add || removed !== undefined;
    const { added, ...edited } = await steps.extend({ base, shards, removed, joins: publishes || queries.length > 0 });
    const needsLists = publishes && !edited.model.lists && edited.model.shards.length > 0;
    const model = needsLists && patched(LISTS) ? await addLists(edited.model, { seed: 1, engine }) : edited.model;
    const codes = data.length > 0 ? await steps.writeCodes(added) : undefined;

    const recall = params.recall ?? (params.quota || params.rerank ? undefined : model.recall);
    if (recall && queries.length > 0 && stored && !base.lists && !model.lists && base.shards.length > 0)
      result.warn(
        'This version is from an earlier release, so a search for a recall reads all of it. For faster searches, make it again with: headrace run vectors',
      );
    const allowed = await readIds(allow, '--allow', model);
    const settings = pick(params, 'limit', 'rerank', 'quota', 'searchMemory');
    const found = await score(model, { queries, without: [], ...settings, recall, allowed });
    if (codes && queries.length === 0) result.addFile('predictions', codes);
    else await steps.predict({ found, queries, data: model.shards });
    if (publishes && stored) await publishEdit(model, stored);
  },
  { revision: 2 },
);

// Reading

function checkTask({ data, queries, add, remove, modelProto, modelPkl }: PredictParams): void {
  if (add && data.length === 0) throw refuse('--add goes with --data.');
  if (data.length + queries.length + remove.length === 0)
    throw refuse('Give --queries to search for, or --data to encode, or --remove.');
  if (remove.length === 0) return;
  if (modelProto.length + modelPkl.length > 0) throw refuse('--remove needs a published index, not a model file.');
  if (data.length > 0 && !add) throw refuse('With --remove, --data needs --add, since a new version is published.');
}

/** The ids in the files of a flag, if it names any. */
async function readIds(sources: Params['data'], flag: string, { shards }: VectorsModel): Promise<Partition['ids']> {
  return sources.length > 0 ? steps.readIds({ files: await download(sources), flag, shards }) : undefined;
}

/** Reads the vectors to index, those to train on and the queries. With no `--data`, the training vectors are indexed. */
async function readInputs(
  params: Params,
): Promise<Record<'data' | 'train' | 'queries', Partition[]> & { dimension: number; simulated: boolean }> {
  if (params.groundTruth.length > 0 && params.queries.length === 0) throw refuse('--ground-truth goes with --queries.');
  const simulated = params.data.length + params.train.length === 0;
  const unnamed = simulated ? await steps.simulate({ rows: 20_000 }) : params.train;
  const lists = params.data.length > 0 ? [params.data, params.train, params.queries] : [unnamed, [], params.queries];
  const files = await Promise.all(lists.map((sources) => readVectors(sources, params)));
  const [first] = files.flat();
  const [data, train, queries] = partitionsOf(files, first);
  return { data, train, queries, dimension: first.dimension, simulated };
}

async function readVectors(
  sources: Params['data'],
  flags: Pick<Params, 'idColumn' | 'vectorColumn' | 'dataUdf' | 'sheet'>,
  { quiet = false } = {},
): Promise<Cleaned[]> {
  const name = sources.length > 0 ? flags.dataUdf : undefined;
  const loader = name ? { name, code: await fingerprintFunctions([{ kind: 'loaders', name }]) } : undefined;
  const tasks = (await download(sources)).map((file) => ({
    file,
    loader,
    ...pick(flags, 'idColumn', 'vectorColumn', 'sheet'),
  }));
  return fanOut(steps.clean, tasks, { label: ({ file }) => file.name, quiet });
}

/** The partitions of each list of files. It refuses a flag that took no effect, and a file of another dimension. */
function partitionsOf(lists: Cleaned[][], { name, dimension }: Pick<Cleaned, 'name' | 'dimension'>): Partition[][] {
  checkFlags();
  const other = lists.flat().find((file) => file.dimension !== dimension);
  if (other)
    throw refuse(
      `${other.name}: its vectors have ${other.dimension} dimensions, where those of ${name} have ${dimension}.`,
    );
  return lists.map((files) => files.flatMap(({ partitions }) => partitions));
}

/** Reads a model and a PCA from yahoo/lopq's files, where any are named. */
async function importModel(
  { proto, pickle, pca }: Record<'proto' | 'pickle' | 'pca', Params['data']>,
  dimensions?: number,
): Promise<Imported> {
  if (proto.length + pickle.length + pca.length === 0) return {};
  return steps.importModel({
    proto: await download(proto),
    pickle: await download(pickle),
    pca: await download(pca),
    dimensions,
  });
}

/** An empty index, where the flags name one of yahoo/lopq's models. */
async function upstreamModel(params: PredictParams): Promise<VectorsModel | undefined> {
  const { model, pca } = await importModel({
    proto: params.modelProto,
    pickle: params.modelPkl,
    pca: params.existingPca,
  });
  if (!model) return undefined;
  if (model.stepsDone < 3)
    throw refuse(`${model.name}: it has no subquantizers yet. Finish it with: headrace run vectors --steps 2`);
  if (params.add || params.data.length === 0)
    throw refuse(
      `${model.name} holds no vectors. Give them with --data, or make an index of them with: headrace run vectors`,
    );
  const coder: Coder = {
    metric: 'l2',
    dimension: pca?.from ?? model.dimensions,
    pca: pca?.ref,
    quantizer: model.quantizer,
  };
  return { formatVersion: 1, coder, shards: [], quota: 0 };
}

// Training

/** All that is settled before training starts. */
interface Job {
  params: Params;
  split: Split;
  plan: Plan;
  existing: Imported;
  engine: Engine;
}

type Rows = Partition['vectors'][];
type Quantizer = Coder['quantizer'];

/** `auto` takes TensorFlow for long vectors, but only where it is set up already. */
async function engineFor(dimension: number, { engine, requireGpu }: Params | PredictParams): Promise<Engine> {
  if (engine !== 'auto') return { name: engine, requireGpu };
  if (requireGpu) return { name: 'tensorflow', requireGpu };
  if (dimension < LARGE_DIMENSION) return { name: 'wasm', requireGpu };
  const lack = await lackOfTensorFlow(steps.prepareTensorFlow, { mayInstall: false });
  if (lack) result.warn(`The WebAssembly engine multiplies the matrices. ${lack}`);
  return { name: lack ? 'wasm' : 'tensorflow', requireGpu };
}

/** Fans out a step that multiplies matrices, on the pool of the engine that it is given. */
function multiply<Input extends { engine: Engine }, Output>(
  step: Step<Input, Output>,
  engine: Engine,
  inputs: Omit<Input, 'engine'>[],
  label?: (input: Input) => string,
): Promise<Output[]> {
  const tasks = inputs.map((input) => ({ ...input, engine }) as Input);
  return fanOut(step.on(engine.name === 'wasm' ? 'cpu' : 'gpu'), tasks, { label });
}

/** Samples the training rows, and passes them through a PCA: the given one, or one that is fitted to them. */
async function features({ params, split, plan, existing, engine }: Job): Promise<{ rows: Rows; pca: Coder['pca'] }> {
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
async function train(rows: Rows, job: Job): Promise<{ lopq: Quantizer; baseline?: Quantizer }> {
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

async function encode(data: Partition[], coder: Coder, engine: Engine): Promise<Encoded> {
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

/** Sorts the vectors into lists, and measures which effort reaches which recall. */
async function addLists(model: VectorsModel, { engine, ...tuning }: Tuning): Promise<VectorsModel> {
  const [fitted] = await multiply(steps.lists, engine, [{ model, ...tuning }]);
  const tasks = model.shards.map(({ vectors }) => ({ vectors, metric: model.coder.metric, fitted }));
  return steps.calibrate({ model, fitted, surveys: await multiply(steps.survey, engine, tasks) });
}

// Searching

interface Test {
  asked: Queries;
  truth: Truth;
}

/** Gathers the test's queries, and each one's nearest row: from the user's file, or by exact search. */
async function prepareTest(given: Partition[], { params, split, engine }: Job): Promise<Test> {
  const queries = [
    ...given,
    ...(await fanOut(
      steps.holdOut,
      split.parts.filter(({ heldOut }) => heldOut.length > 0),
    )),
  ];
  const asked = { queries, without: split.heldOut, limit: 100, ...pick(params, 'quota', 'rerank', 'searchMemory') };
  const files = await readVectors(params.groundTruth, {}, { quiet: true });
  if (files.length > 0)
    return { asked, truth: await steps.truth({ files, queries: rowsOf(queries), rows: split.sizes.rows }) };
  const tasks = split.parts.map((part) => ({ ...part, queries, metric: params.metric }));
  return { asked, truth: await steps.truth({ parts: await multiply(steps.exact, engine, tasks) }) };
}

/** Cuts an index into runs of shards that each fit one step's memory. */
function portionsOf(
  model: VectorsModel,
  { searchMemory = Number.POSITIVE_INFINITY, recall, rerank }: Queries,
): Portion[] {
  const portions: Portion[] = [{ model: { ...model, shards: [] }, first: 0 }];
  let [first, bytes] = [0, 0];
  for (const shard of model.shards) {
    // Codes are held twice while they are sorted, and whole vectors have the lists' codes beside them.
    const size = 2 * shard.codes.size + 16 * shard.rows + (recall || rerank ? 1.2 * shard.vectors.size : 0);
    if (bytes > 0 && bytes + size > searchMemory * 2 ** 20) {
      portions.push({ model: { ...model, shards: [] }, first });
      bytes = 0;
    }
    portions[portions.length - 1].model.shards.push(shard);
    first += shard.rows;
    bytes += size;
  }
  return portions;
}

/** Searches for the first `count` queries in each portion of the index, and merges what those find. */
async function score(model: VectorsModel, asked: Queries, count = rowsOf(asked.queries)): Promise<Searched[]> {
  const portions = portionsOf(model, asked);
  const tasks = spansOf(count, QUERIES_A_STEP).flatMap((range) =>
    portions.map((portion) => ({ ...asked, ...portion, range })),
  );
  const found = await fanOut(steps.score, tasks);
  if (portions.length === 1) return found;
  const ranges = spansOf(found.length, portions.length).map(({ from, to }) => found.slice(from, to));
  return fanOut(
    steps.gather,
    ranges.map((parts) => ({ parts, limit: asked.limit })),
  );
}

/** Searches for several recalls, for the report. */
function traceCurves(model: VectorsModel, asked: Queries): Promise<Curve[]> {
  const portions = portionsOf(model, { ...asked, recall: 1 });
  return fanOut(
    steps.curve,
    portions.map((portion) => ({ ...portion, ...pick(asked, 'queries', 'without') })),
  );
}

/** Searches at quotas around the model's own, for the report. `found` is the search at its own. */
function sweep(model: VectorsModel, asked: Queries, found: Searched[]): Promise<Sweep> {
  const count = Math.min(QUERIES_A_STEP, rowsOf(asked.queries));
  const quotas = [0.03, 0.1, 0.3, 1, 3].map((factor) =>
    Math.min(rowsOf(model.shards), Math.ceil(factor * model.quota)),
  );
  const searches = [...new Set(quotas)].map(async (quota) => {
    const [first] = quota === model.quota ? found : await score(model, { ...asked, quota }, count);
    return { quota, ...first };
  });
  return Promise.all(searches);
}

// Publishing

/** Makes the candidate. Rotations gain nothing on some embeddings, which is no reason to refuse an index that has lists. */
async function evaluate(input: EvaluateInput, asked: Queries): Promise<Candidate<VectorsModel>> {
  const candidate = await steps.evaluate(input);
  const { best, metrics, model } = candidate;
  if (!model.lists || (best === 'lopq' && metrics.lopq.recallAt1 > metrics.baseline.recallAt1)) return candidate;
  return steps.evaluate({ ...input, lists: await score(model, { ...asked, recall: model.recall ?? USUAL_RECALL }) });
}

/** Searches the current version with the same queries and quota, if it indexes the same vectors. */
async function compare(
  { model, found }: { model: VectorsModel; found: Searched[] },
  current: VectorsModel,
  { asked, truth }: Test,
): Promise<Comparison> {
  const contents = ({ shards, coder }: VectorsModel): string =>
    `${coder.metric} ${shards.map(({ vectors }) => vectors.sha256)}`;
  if (contents(current) !== contents(model)) return { incomparable: 'it indexes other vectors' };
  return steps.compare({ truth, candidate: found, current: await score(current, { ...asked, quota: model.quota }) });
}

/** Publishes an index with vectors added or removed, under the scores of the version that it was made from. */
async function publishEdit(
  model: VectorsModel,
  base: Awaited<ReturnType<typeof findModel<VectorsModel>>>,
): Promise<void> {
  const candidate = { ...base.scores, inheritedFrom: base.scores.inheritedFrom ?? base.used.version, model };
  await publish(candidate, {
    async compare(current) {
      if (JSON.stringify(current) === JSON.stringify(base.model))
        return { incomparable: 'it is this index before the change' };
      throw refuse('The change was made to a version that is not the current one. Make it again, without --model.');
    },
  });
}

const rowsOf = (partitions: Partition[]): number => partitions.reduce((sum, { rows }) => sum + rows, 0);

const slices = (count: number): Slice[] => Array.from({ length: count }, (_, index) => ({ index, count }));

const spansOf = (total: number, size: number): Span[] =>
  Array.from({ length: Math.ceil(total / size) }, (_, at) => ({
    from: at * size,
    to: Math.min(total, (at + 1) * size),
  }));
