import { fanOut, lackOfTensorFlow, warnings, whyNoTensorFlow } from 'headrace/workflow';
import type {
  AirModel,
  Features,
  FeaturesInput,
  Fits,
  Forecasts,
  ModelName,
  Trained,
  TrainInput,
} from '../activities/air/types.ts';
import { steps } from './air-inputs.ts';

type Span = [number, number];

const isNetwork = ({ model }: { model: ModelName }): boolean => model === 'cnn' || model === 'combined';

/** The models that can be trained here: where TensorFlow cannot be had, the run goes on without its networks. */
export async function trainable<Name extends ModelName>(
  models: Name[],
  { requireGpu }: { requireGpu: boolean },
): Promise<{ models: Name[]; lack?: string }> {
  const others = models.filter((model) => !isNetwork({ model }));
  if (requireGpu || others.length === models.length) return { models };
  const lack = await lackOfTensorFlow(steps.prepareTensorFlow, { mayInstall: true });
  if (lack) warnings.add(`cnn and combined are skipped, as they need TensorFlow. ${lack}`);
  return { models: lack ? others : models, lack };
}

/** Trees on the cpu pool and networks on the gpu pool, at once. */
export async function fit<Task extends TrainInput>(
  tasks: Task[],
  network: { epochs: number; requireGpu: boolean },
): Promise<(Task & Trained)[]> {
  const [trees, networks] = [tasks.filter((task) => !isNetwork(task)), tasks.filter(isNetwork)];
  const label = ({ model, without }: TrainInput): string => `${model}, ${without ? 'a fold' : 'all days'}`;
  const trained = await Promise.all([
    fanOut(steps.train, trees, { label }),
    fanOut(
      steps.trainNetwork,
      networks.map((task) => ({ ...task, ...network })),
      { label },
    ),
  ]);
  return [...trees, ...networks].map((task, at) => ({ ...task, ...trained.flat()[at] }));
}

export async function forecast(
  days: Features['days'],
  jobs: { model: ModelName; fit: Trained['fit']; targets: Span }[],
): Promise<Forecasts[]> {
  const inputs = jobs.map(({ model, fit, targets }) => ({ model, fit, targets, days }));
  const label = ({ model }: { model: string }): string => model;
  const parts = [
    fanOut(
      steps.score,
      inputs.filter((job) => !isNetwork(job)),
      { label },
    ),
    fanOut(steps.scoreNetwork, inputs.filter(isNetwork), { label }),
  ];
  return (await Promise.all(parts)).flat();
}

/**
 * From sources to a stored model's forecasts, with the columns that it was trained on. Where its network cannot run,
 * `tabular` stands in as the `best`, with a warning. `knownLack` is the reason, if the run has found that out already.
 */
export async function applyModel(
  { fits, variables, best }: AirModel,
  sources: Omit<FeaturesInput, 'variables'>,
  targets: Span,
  knownLack?: string,
): Promise<{ table: Features; forecasts: Forecasts[]; best: ModelName }> {
  const table = await steps.features({ ...sources, variables });
  const jobs = Object.entries(fits).map(([model, fit]) => ({ model: model as keyof Fits, fit, targets }));
  const outcome = (jobs.some(isNetwork) && knownLack) || (await forecast(table.days, jobs).catch(whyNoTensorFlow));
  if (typeof outcome !== 'string') return { table, forecasts: outcome, best };
  warnings.add(`tabular stands in for the stored model's ${best}, which needs TensorFlow. ${outcome}`);
  const others = jobs.filter((job) => !isNetwork(job));
  return { table, forecasts: await forecast(table.days, others), best: 'tabular' };
}

export const fitsOf = (trained: { model: ModelName; fit: Trained['fit'] }[]): Fits =>
  Object.fromEntries(trained.map(({ model, fit }) => [model, fit]));

export async function compare(
  { model, days, forecasts }: { model: AirModel; days: Features['days']; forecasts: Forecasts[] },
  current: AirModel,
  sources: Omit<FeaturesInput, 'variables'>,
  [from, to]: Span,
  lack?: string,
): ReturnType<typeof steps.compare> {
  if (model.cutoffHour !== current.cutoffHour) return { incomparable: 'it has another cutoff hour' };
  if (model.sites.length > 0 && current.sites.length > 0 && !model.sites.some((site) => current.sites.includes(site)))
    return { incomparable: 'it has other sites' };
  const rival = await applyModel(current, sources, [Math.max(current.trainedTo, from), to], lack);
  return steps.compare({
    days,
    candidate: { best: model.best, forecasts },
    current: { best: rival.best, forecasts: rival.forecasts },
  });
}
