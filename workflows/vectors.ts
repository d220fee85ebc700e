import { patched } from '@temporalio/workflow';
import { findModel, pick, publish, refuse, result, workflow } from 'headrace/workflow';
import type { Params, PredictParams, VectorsModel } from '../activities/vectors/steps.ts';
import * as steps from '../activities/vectors/steps.ts';
import { compare, nominate, prepareTest, publishEdit } from './vectors-gate.ts';
import { importModel, partitionsOf, readIds, readInputs, readVectors, upstreamModel } from './vectors-inputs.ts';
import { score, sweep, traceCurves } from './vectors-search.ts';
import { engineFor, rowsOf } from './vectors-tasks.ts';
import { encode, features, surveyLists, train } from './vectors-training.ts';

/** The patch that gave indexes their lists. */
const LISTS = 'vectors-lists';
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
    const survey = patched(LISTS) ? await surveyLists({ ...selected.model, recall }, tuning) : undefined;
    const model = survey ? await steps.calibrate(survey) : selected.model;
    const nominee = survey ? await nominate({ model, plain, survey }, test, job) : { best };
    const [found, foundByPlain] = await Promise.all([score(model, test.asked), score(plain, test.asked)]);
    const answers = recall ? await score(model, { ...test.asked, recall }) : found;
    const curves = model.lists && (await traceCurves(model, test.asked));
    const [candidate] = await Promise.all([
      steps.evaluate({ model, ...nominee, simulated, truth: test.truth, lopq: found, baseline: foundByPlain }),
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
    const survey = needsLists && patched(LISTS) ? await surveyLists(edited.model, { seed: 1, engine }) : undefined;
    const model = survey ? await steps.calibrate(survey) : edited.model;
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

function checkTask({ data, queries, add, remove, modelProto, modelPkl }: PredictParams): void {
  if (add && data.length === 0) throw refuse('--add goes with --data.');
  if (data.length + queries.length + remove.length === 0)
    throw refuse('Give --queries to search for, or --data to encode, or --remove.');
  if (remove.length === 0) return;
  if (modelProto.length + modelPkl.length > 0) throw refuse('--remove needs a published index, not a model file.');
  if (data.length > 0 && !add) throw refuse('With --remove, --data needs --add, since a new version is published.');
}
