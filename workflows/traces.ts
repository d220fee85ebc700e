import {
  checkFlags,
  download,
  fanOut,
  findModel,
  fingerprintFunctions,
  hasModel,
  pick,
  publish,
  result,
  workflow,
} from 'headrace/workflow';
import type {
  Classified,
  CleanInput,
  Comparison,
  Configured,
  Fields,
  Params,
  Partition,
  PredictParams,
  ScoreInput,
  Selected,
  Split,
  TracesModel,
  TrainedFold,
} from '../activities/traces/steps.ts';
import * as steps from '../activities/traces/steps.ts';

export const run = workflow(
  async (params: Params) => {
    const simulated = params.traces.length === 0;
    if (simulated) result.warn('No traces were given, so this run is on simulated ones.');
    const { config, split, folds, selected } = await fit(params);
    const { model, kept } = selected;
    const { tests, classes, commonest } = split;
    const classified = await score(model, tests, params);
    const candidate = await steps.evaluate({
      ...selected,
      tests,
      commonest,
      classified,
      folds: folds.length,
      simulated,
    });
    await steps.exportModel({ folds, kept, folders: config.folders });
    await steps.report({ tests, classes, classified, folds, kept, simulated, recipe: config.recipe });
    await publish(candidate, {
      async compare(current): Promise<Comparison> {
        if (String(current.classes.toSorted()) !== String(classes.toSorted()))
          return { incomparable: 'it has other classes' };
        const rival = { model: current, classified: await score(current, tests, params) };
        return steps.compare({ tests, candidate: { model, classified }, current: rival });
      },
    });
  },
  { revision: 2 },
);

export const predict = workflow(
  async (params: PredictParams) => {
    const sources = params.traces.length > 0 ? params.traces : await steps.simulate({ users: 1, seed: 2 });
    const [partitions] = await readTraces([sources], params, {
      labelled: false,
      asGiven: params.frozenModel.length > 0,
    });
    const model = await chooseModel(params);
    if (params.traces.length === 0) result.warn('No traces were given, so these are simulated ones.');
    const parts = partitions.map((partition) => ({ partition }));
    const classified = await score(model, parts, params);
    await steps.predict({ ...pick(params, 'outputs', 'format'), classes: model.classes, partitions, classified });
  },
  { revision: 2 },
);

/** Reads the traces, trains a network for each fold, and selects among them. `quiet` keeps their rows out of the result. */
async function fit(
  params: Omit<Params, 'force' | 'approve'>,
  { quiet = false } = {},
): Promise<{ config: Configured; split: Split; folds: TrainedFold[]; selected: Selected }> {
  const flags = pick(params, 'architecture', 'optimizer', 'loss', 'normalize', 'epochs', 'folds', 'classes');
  const config = await steps.configure({ ...flags, config: await download(params.config) });
  const { recipe } = config;
  const functions = await fingerprintFunctions(config.functions);
  const sources = params.traces.length > 0 ? params.traces : await steps.simulate({ users: 12, seed: 1 });
  const [training, testing] = await readTraces([sources, params.testTraces], params, {
    labelled: true,
    asGiven: false,
    quiet,
  });

  const traces = {
    training,
    testing: params.testTraces.length > 0 ? testing : undefined,
    wordSize: recipe.preprocess.word_size,
  };
  const [split] = await fanOut(
    steps.split,
    [{ ...traces, ...pick(config, 'classes', 'folds'), ...pick(params, 'classMap', 'seed') }],
    { quiet },
  );
  const wording = pick(recipe.preprocess, 'word_size', 'desired_ops');
  const parts = training.map((partition) => ({ partition, wording }));
  const words = await fanOut(steps.features, parts);

  const shared = { words, recipe, functions, ...pick(split, 'plan', 'classes'), ...pick(params, 'requireGpu', 'seed') };
  const tasks = Array.from({ length: split.folds }, (_, fold) => ({ ...shared, fold }));
  const folds = await fanOut(steps.train, tasks, { label: ({ fold }) => `fold ${fold + 1}` });
  const selected = await steps.select({ folds, ...pick(split, 'classes', 'commonest', 'trainedOn') });
  return { config, split, folds, selected };
}

/** Downloads and cleans each list of sources, and answers with the partitions of each. */
async function readTraces(
  lists: Params['traces'][],
  params: Fields,
  { quiet, ...options }: Pick<CleanInput, 'labelled' | 'asGiven'> & { quiet?: boolean },
): Promise<Partition[][]> {
  const points = pick(params, 'coordinatesColumn', 'timeColumn', 'latColumn', 'lonColumn', 'altitudeColumn');
  const fields = { ...points, ...pick(params, 'idColumn', 'labelColumn', 'groupColumn', 'dateOrder', 'sheet') };
  const cleaned = lists.map(async (sources) => {
    const files = await download(sources);
    const tasks = files.map((file) => ({ file, fields, ...options, isOneOfMany: files.length > 1 }));
    return fanOut(steps.clean, tasks, { label: ({ file }) => file.name });
  });
  const [partitions] = await fanOut(steps.join, [await Promise.all(cleaned)], { quiet });
  checkFlags();
  return partitions;
}

function score(
  { members }: TracesModel,
  parts: Pick<ScoreInput, 'partition' | 'only'>[],
  { requireGpu }: { requireGpu: boolean },
): Promise<Classified[]> {
  const tasks = parts.map((part) => ({ ...part, members, requireGpu }));
  return fanOut(steps.score, tasks);
}

/** Takes a frozen model, a published one, or else one that is trained on the sample and not published. */
async function chooseModel(params: PredictParams): Promise<TracesModel> {
  if (params.frozenModel.length > 0) return steps.importModel({ files: await download(params.frozenModel) });
  if (params.model !== undefined || params.name !== undefined || (await hasModel()))
    return (await findModel<TracesModel>(params.model)).model;
  result.warn(
    'There is no model yet, so this is a sample one, trained on simulated traces. Train your own with: headrace run traces --traces FILE',
  );
  const defaults = { traces: [], testTraces: [], config: [], classes: [], classMap: [], seed: 1 };
  return (await fit({ ...defaults, requireGpu: params.requireGpu }, { quiet: true })).selected.model;
}
