import {
  causeOf,
  checkFlags,
  defineTracker,
  distinct,
  download,
  fanOut,
  findModel,
  formatDay,
  inGroups,
  lackOfTensorFlow,
  parseDay,
  pick,
  publish,
  result,
  whyNoTensorFlow,
  workflow,
} from 'headrace/workflow';
import type {
  AirModel,
  Comparison,
  Contender,
  Cropped,
  FileRef,
  Forecasts,
  Inputs,
  Joined,
  Located,
  ModelName,
  Params,
  PredictParams,
  Scheduled,
  ScoreInput,
  Sources,
  Span,
  Task,
  Trained,
} from '../activities/air/steps.ts';
import * as steps from '../activities/air/steps.ts';

const FILES_A_STEP = 32;
const GIBS_REQUESTS_AT_ONCE = 4;

export const run = workflow(
  async (params: Params) => {
    const { sources, inputs, joined, view, simulated } = await readInputs(params);
    const { days, variables } = await steps.features(sources);
    const split = await steps.split({
      days,
      hasImages: sources.images.length > 0,
      ...pick(params, 'testFrom', 'testTo', 'folds', 'seed'),
    });
    const { tasks, lack } = await trainable(split.tasks, params);
    const trained = await train(tasks, params);
    const [folds, final] = [trained.filter(({ isFold }) => isFold), trained.filter(({ isFold }) => !isFold)];
    const [validated, forecasts] = await Promise.all([score(folds), score(final)]);
    const selected = await steps.select({ days, forecasts: validated });
    const origin = { inputs, joined, view, variables, simulated, ...pick(params, 'units', 'cutoffHour') };
    const { candidate, tested } = await steps.evaluate({
      origin,
      days,
      test: split.test,
      trained: final,
      selected,
      forecasts,
    });
    await steps.report({ days, forecasts, selected, tested, simulated, images: sources.images });
    const { model } = candidate;
    await publish(candidate, {
      compare: (current) => compare({ model, days, forecasts }, current, { sources, targets: split.test, lack }),
      async refit() {
        const needed = split.refits.filter((task) => task.model in model.fits);
        const again = await train(needed, params, { quiet: true });
        return {
          ...model,
          fits: Object.fromEntries(again.map(({ model, fit }) => [model, fit])),
          trainedTo: split.test.to,
        };
      },
    });
  },
  { revision: 2 },
);

export const predict = workflow(
  async (params: PredictParams) => {
    const { model, scores } = await findModel<AirModel>(params.model);
    const otherwise = scores.simulated && params.until ? 'simulate' : 'nothing';
    const { sources, target } = await readInputs(params, { model, otherwise });
    const { days, best, forecasts } = await applyModel(model, { sources, targets: { from: target, to: target + 1 } });
    await steps.predict({
      model: { ...pick(model, 'formatVersion', 'errors', 'variables'), best },
      days,
      forecasts,
      target,
    });
  },
  { revision: 2 },
);

export const track = defineTracker(
  async (params: Params, asked) => {
    // Files may reach past the date. The sample and the archive are taken as far as it.
    const hasFiles = params.pm25.length > 0;
    const to = params.to ?? formatDay(parseDay(asked.date) - 1);
    const { joined } = await readReadings(
      { ...params, to, until: hasFiles ? undefined : asked.date },
      { needsRecent: !hasFiles },
    );
    return steps.track({ hourly: joined.hourly, cutoffHour: params.cutoffHour, ...asked });
  },
  { revision: 2 },
);

// Reading

interface ReadOptions {
  /** A prediction adds to its model's readings, unless both are the sample's. */
  model?: AirModel;
  /** What to do when no readings are named. Default: simulate. */
  otherwise?: 'simulate' | 'nothing';
  /** Whether to fail, rather than warn, where OpenAQ's last days cannot be had. */
  needsRecent?: boolean;
}

interface Read extends Pick<Located, 'view' | 'simulated'>, Pick<Scheduled, 'target'> {
  sources: Sources;
  inputs: Inputs;
  joined: Joined;
}

/** Reads the readings, and then the weather and the images of their days. */
async function readInputs(params: Params | PredictParams, options: ReadOptions = {}): Promise<Read> {
  const { model } = options;
  const { located, cleaned, joined } = await readReadings(params, options);
  const { view, simulated } = located;
  const asked = model
    ? { forecast: { date: (params as PredictParams).date ?? params.until } }
    : pick(params, 'from', 'to');
  const scheduled = await steps.schedule({
    view,
    ...pick(joined, 'days', 'lastDay'),
    ...pick(params, 'weather', 'timeZone'),
    ...asked,
  });
  const [given, images] = await Promise.all([readWeather(scheduled, params), readImages(located, scheduled, model)]);
  checkFlags();
  const inputs = { cleaned, weather: [...given, ...(model?.inputs.weather ?? [])] };
  const weather = [...inputs.weather, ...cleaned.flatMap((file) => file.weather ?? [])];
  const { cutoffHour } = model ?? (params as Params);
  return {
    sources: { hourly: joined.hourly, weather, images, cutoffHour },
    inputs,
    joined,
    view,
    simulated,
    target: scheduled.target,
  };
}

/** Downloads and cleans the PM2.5 readings, and joins them into one hourly series. */
async function readReadings(
  params: Params | PredictParams,
  { model, otherwise = 'simulate', needsRecent = false }: ReadOptions,
): Promise<{ located: Located; cleaned: Inputs['cleaned']; joined: Joined }> {
  const view = model
    ? { known: model.view, bounds: params.imageBounds }
    : { flags: pick(params as Params, 'lat', 'lon', 'box', 'imageBounds', 'layer') };
  const located = await steps.locate({
    ...pick(params, 'pm25', 'images', 'locationIds', 'from', 'to', 'until'),
    otherwise,
    view,
  });
  const [given, archived] = [await download(located.pm25), await download(located.archive)];
  const recent = await downloadRecent(located, archived, needsRecent);

  const columns = pick(params, 'siteColumn', 'valueColumn', 'timeColumn', 'dateColumn');
  const flags = { ...columns, ...pick(params, 'site', 'hourLabels', 'timeZone', 'dateOrder', 'units', 'sheet') };
  const groups = [
    ...given.map((file) => ({ files: [file] })),
    ...inGroups(archived, FILES_A_STEP).map((files) => ({ files, mayBeEmpty: true })),
    ...recent.map((file) => ({ files: [file] })),
  ].map((group) => ({ ...group, flags, usualUnits: model?.units }));
  const fresh = await fanOut(steps.clean, groups, { label: ({ files }) => files[0].name });
  // A workbook may yet come as the weather.
  checkFlags({ except: ['--sheet'] });

  // Newer files come first, so that a corrected reading replaces the one that the model had.
  const cleaned = model && !located.simulated ? distinct([...fresh, ...model.inputs.cleaned]) : fresh;
  const { cutoffHour } = model ?? (params as Params);
  return { located, cleaned, joined: await steps.join({ cleaned, cutoffHour, until: params.until }) };
}

/** Fetches the days that OpenAQ's archive lacks. It asks for one location at a time, as they share a rate limit. */
async function downloadRecent({ recent = [] }: Located, archived: FileRef[], required: boolean): Promise<FileRef[]> {
  const files: FileRef[] = [];
  for (const wanted of recent) {
    const lastArchived = archived.findLast(({ name }) => name.startsWith(`location-${wanted.location}-`))?.name;
    try {
      files.push(...(await steps.recent({ ...wanted, lastArchived })));
    } catch (error) {
      if (required) throw error;
      result.warn(`OpenAQ's API could not be used. ${causeOf(error)}`);
    }
  }
  return files;
}

async function readWeather(
  { weather, openMeteo }: Scheduled,
  params: Params | PredictParams,
): Promise<Inputs['weather']> {
  const files = await download(weather);
  if (openMeteo) {
    // Behind a mirror or a firewall, or in an outage, the archive may be all that can be reached.
    const fetched = await steps.openMeteo(openMeteo).catch((error: unknown) => {
      result.warn(`The last days' weather could not be had. ${causeOf(error)}`);
      return steps.openMeteo({ ...openMeteo, archiveOnly: true });
    });
    files.push(...fetched);
  }
  const flags = pick(params, 'dateOrder', 'timeZone', 'sheet');
  const tasks = files.map((file) => ({ file, ...flags }));
  return fanOut(steps.weather, tasks);
}

/** Crops the user's images, or else downloads tiles. A stored model that sees no images needs neither. */
async function readImages({ images, view }: Located, { parts }: Scheduled, model?: AirModel): Promise<Cropped[]> {
  if (model && Object.keys(model.fits).every((name) => name === 'line' || name === 'tabular')) return [];
  if (images.length > 0) {
    const groups = inGroups(await download(images), FILES_A_STEP).map((files) => ({ files, view }));
    return fanOut(steps.crop, groups);
  }
  const tasks = parts.map((days) => ({ view, days, optional: Boolean(model) }));
  return fanOut(steps.tiles, tasks, { window: GIBS_REQUESTS_AT_ONCE });
}

// Models

const isNetwork = ({ model }: { model: ModelName }): boolean => model === 'cnn' || model === 'combined';
const withoutNetworks = <Job extends { model: ModelName }>(jobs: Job[]): Job[] => jobs.filter((job) => !isNetwork(job));

/** Leaves out the networks where TensorFlow cannot be had. `lack` is then the reason. */
async function trainable(tasks: Task[], { requireGpu }: Params): Promise<{ tasks: Task[]; lack?: string }> {
  if (requireGpu || !tasks.some(isNetwork)) return { tasks };
  const lack = await lackOfTensorFlow(steps.prepareTensorFlow, { mayInstall: true });
  if (lack) result.warn(`cnn and combined are skipped, as they need TensorFlow. ${lack}`);
  return { tasks: lack ? withoutNetworks(tasks) : tasks, lack };
}

/** Trains the trees on the cpu pool and the networks on the gpu pool, side by side. */
async function train(tasks: Task[], { epochs, requireGpu }: Params, { quiet = false } = {}): Promise<Trained[]> {
  const options = { quiet, label: ({ model, isFold }: Task): string => `${model}, ${isFold ? 'a fold' : 'all days'}` };
  const networks = tasks.filter(isNetwork).map((task) => ({ ...task, epochs, requireGpu }));
  const parts = [fanOut(steps.train, withoutNetworks(tasks), options), fanOut(steps.trainNetwork, networks, options)];
  return (await Promise.all(parts)).flat();
}

/** Forecasts with each fit, the networks on the gpu pool. */
async function score(jobs: ScoreInput[]): Promise<Forecasts[]> {
  const options = { label: ({ model }: ScoreInput): string => model };
  const parts = [
    fanOut(steps.score, withoutNetworks(jobs), options),
    fanOut(steps.score.on('gpu'), jobs.filter(isNetwork), options),
  ];
  return (await Promise.all(parts)).flat();
}

interface Application {
  sources: Sources;
  /** The days to forecast. */
  targets: Span;
  /** Why there is no TensorFlow, if the run has found that out already. */
  lack?: string;
  quiet?: boolean;
}

/** Forecasts with a stored model, from the columns that it was trained on. Without TensorFlow, `tabular` stands in. */
async function applyModel(
  { fits, variables, best }: AirModel,
  { sources, targets, lack, quiet }: Application,
): Promise<Contender & Pick<Task, 'days'>> {
  const [{ days }] = await fanOut(steps.features, [{ ...sources, variables }], { quiet });
  const jobs = Object.entries(fits).map(([model, fit]) => ({ model: model as ModelName, fit, days, targets }));
  const outcome = (jobs.some(isNetwork) && lack) || (await score(jobs).catch(whyNoTensorFlow));
  if (typeof outcome !== 'string') return { days, best, forecasts: outcome };
  result.warn(`tabular stands in for the stored model's ${best}, which needs TensorFlow. ${outcome}`);
  return { days, best: 'tabular', forecasts: await score(withoutNetworks(jobs)) };
}

/** Scores the current version on the test days that it was not trained on, beside the candidate. */
async function compare(
  { model, days, forecasts }: { model: AirModel; days: Task['days']; forecasts: Forecasts[] },
  current: AirModel,
  test: Application,
): Promise<Comparison> {
  if (model.cutoffHour !== current.cutoffHour) return { incomparable: 'it has another cutoff hour' };
  if (model.sites.length > 0 && current.sites.length > 0 && !model.sites.some((site) => current.sites.includes(site)))
    return { incomparable: 'it has other sites' };
  const targets = { ...test.targets, from: Math.max(current.trainedTo, test.targets.from) };
  const rival = await applyModel(current, { ...test, targets, quiet: true });
  return steps.compare({ days, candidate: { best: model.best, forecasts }, current: rival });
}
