import { download, fanOut, fingerprintFunctions, pick } from 'headrace/workflow';
import type {
  Chosen,
  Classified,
  ClassifyInput,
  Cleaned,
  Split,
  TracesModel,
  TracesParams,
  TrainedFold,
} from '../activities/traces/types.ts';
import { partitionsOf, readTraces, reviewReading, steps } from './traces-inputs.ts';

interface Fitted {
  files: Cleaned[];
  split: Split;
  folds: TrainedFold[];
  chosen: Chosen;
  simulated: boolean;
  warnings: string[];
}

/** Configure → clean → split → preprocess → train the folds → choose. */
export async function fit(params: Omit<TracesParams, 'force' | 'approve'>): Promise<Fitted> {
  const flags = pick(params, 'architecture', 'optimizer', 'loss', 'normalize', 'epochs', 'folds');
  const { recipe, folders, ...config } = await steps.configure({ ...flags, config: await download(params.config) });
  const functions = await fingerprintFunctions(config.functions);

  const simulated = params.traces.length === 0;
  const sources = simulated ? await steps.simulate({ users: 12, seed: 1 }) : params.traces;
  const [training, testing] = await Promise.all(
    [sources, params.testTraces].map((given) => readTraces(given, params, { labelled: true, asGiven: false })),
  );
  reviewReading([...training, ...testing]);
  const split = await steps.split({
    training: partitionsOf(training),
    testing: testing.length > 0 ? partitionsOf(testing) : undefined,
    wordSize: recipe.preprocess.word_size,
    classes: params.classes.length > 0 ? params.classes : config.classes,
    folds: config.folds,
    ...pick(params, 'classMap', 'seed'),
  });

  const wording = pick(recipe.preprocess, 'word_size', 'desired_ops');
  const words = await fanOut(
    steps.preprocess,
    partitionsOf(training).map((partition) => ({ partition, wording })),
  );
  const shared = { words, recipe, functions, ...pick(split, 'plan', 'classes'), ...pick(params, 'requireGpu', 'seed') };
  const folds = await fanOut(
    steps.train,
    Array.from({ length: split.folds }, (_, fold) => ({ ...shared, fold })),
    { label: ({ fold }) => `fold ${fold + 1}` },
  );
  const chosen = await steps.choose({ folds, folders, ...pick(split, 'classes', 'commonest', 'trainedOn') });

  const warnings = [
    ...(simulated ? ['No traces were given, so this run is on simulated ones.'] : []),
    ...config.warnings,
    ...split.warnings,
  ];
  return { files: [...training, ...testing], split, folds, chosen, simulated, warnings };
}

export function classify(
  { members }: TracesModel,
  parts: Pick<ClassifyInput, 'partition' | 'only'>[],
  { requireGpu }: { requireGpu: boolean },
): Promise<Classified[]> {
  return fanOut(
    steps.classify,
    parts.map((part) => ({ ...part, members, requireGpu })),
  );
}
