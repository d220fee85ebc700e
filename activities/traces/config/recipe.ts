import type { FunctionName } from 'headrace/config';
import { OPTIMIZERS } from 'headrace/ml';
import { InputError } from 'headrace/pipeline';
import type { Monitor, Training } from 'headrace/tensorflow';
import { ARCHITECTURES } from '../models/architectures.ts';
import { LOSSES, METRICS } from '../models/objectives.ts';
import type { TraceConfig } from './schema.ts';

type Choice = { name: string; args: Record<string, number> };

/** All that says how a fold is trained, checked and with nothing left open. */
export interface Recipe extends Pick<Training, 'epochs' | 'schedule' | 'keep' | 'stop'> {
  preprocess: TraceConfig['PREPROCESS'];
  ndims: 1 | 2;
  architecture: string;
  loss: Choice;
  optimizer: Choice;
  metrics: string[];
  train: {
    batchSize: number;
    shuffle: boolean;
    steps?: number;
    phrasesPerTrace?: number;
    augment: TraceConfig['TRAIN']['BATCH_GENERATOR']['augment'];
  };
  validate: { batchSize: number; steps?: number };
  classWeight: TraceConfig['TRAIN']['FIT']['class_weight'];
  saveWeightsOnly: boolean;
}

export function recipeOf({ PREPROCESS, INPUT, TRAIN, VALIDATE }: TraceConfig, file: string): Recipe {
  const refuse = (cause: string): InputError => new InputError(cause, { file });
  const architecture = TRAIN.architecture ?? (INPUT.ndims === 2 ? '2d' : 'upstream');
  const { ndims = INPUT.ndims ?? 1, fewestWords = 1 } = ARCHITECTURES[architecture] ?? {};
  if (PREPROCESS.desired_phrase_length < fewestWords)
    throw refuse(`PREPROCESS.desired_phrase_length: the ${architecture} network needs at least ${fewestWords}.`);

  const metrics = [TRAIN.metrics].flat();
  const figures = ['loss', ...metrics].flatMap((name) => [`val_${name}`, name]);
  const monitorOf = (section: 'EARLY_STOPPING' | 'MODEL_CHECKPOINT'): Monitor => {
    const { monitor: name = 'val_loss', mode } = TRAIN[section];
    if (!figures.includes(name))
      throw refuse(`TRAIN.${section}.monitor: "${name}" is not measured. Choose from ${figures.join(', ')}.`);
    return { name, better: mode === 'min' || (mode === 'auto' && /^(val_)?loss$/.test(name)) ? 'lower' : 'higher' };
  };
  const checked = (key: string, choice: Choice, allowed: string[] | undefined): Choice => {
    const unknown = Object.keys(choice.args).find((name) => allowed && !allowed.includes(name));
    if (unknown)
      throw refuse(`TRAIN.${key}.${unknown}: ${choice.name} takes ${allowed?.join(', ') || 'no arguments'}.`);
    return choice;
  };
  const builtIn = OPTIMIZERS[TRAIN.optimizer.toLowerCase()];
  const { learning_rate: lr, ...others } = TRAIN.optimizer_args;
  const optimizer = builtIn
    ? { name: TRAIN.optimizer.toLowerCase(), args: { ...(lr !== undefined && { lr }), ...others } }
    : { name: TRAIN.optimizer, args: TRAIN.optimizer_args };
  const { batch_size: batchSize, shuffle, phrases_per_trace: phrasesPerTrace, augment } = TRAIN.BATCH_GENERATOR;

  return {
    preprocess: PREPROCESS,
    ndims,
    architecture,
    loss: checked('loss_args', { name: TRAIN.loss, args: TRAIN.loss_args }, LOSSES[TRAIN.loss]?.args),
    optimizer: checked('optimizer_args', optimizer, builtIn && Object.keys(builtIn.defaults)),
    metrics,
    epochs: TRAIN.epochs,
    schedule: TRAIN.schedule,
    keep: monitorOf('MODEL_CHECKPOINT'),
    stop: {
      ...monitorOf('EARLY_STOPPING'),
      minDelta: Math.abs(TRAIN.EARLY_STOPPING.min_delta),
      patience: TRAIN.EARLY_STOPPING.patience,
    },
    train: { batchSize, shuffle, steps: TRAIN.FIT.steps_per_epoch ?? undefined, phrasesPerTrace, augment },
    validate: { batchSize: VALIDATE.BATCH_GENERATOR.batch_size, steps: TRAIN.FIT.validation_steps ?? undefined },
    classWeight: TRAIN.FIT.class_weight,
    saveWeightsOnly: TRAIN.MODEL_CHECKPOINT.save_weights_only,
  };
}

/** The names in a recipe that are not built in, and so must be the user's own. */
export function ownFunctions({ architecture, loss, optimizer, metrics }: Recipe): FunctionName[] {
  const named: [FunctionName['kind'], string[], object][] = [
    ['architectures', [architecture], ARCHITECTURES],
    ['losses', [loss.name], LOSSES],
    ['optimizers', [optimizer.name], OPTIMIZERS],
    ['metrics', metrics, METRICS],
  ];
  return named.flatMap(([kind, names, builtIn]) =>
    names
      .filter((name) => !Object.hasOwn(builtIn, name))
      .map((name) => ({ kind, name, builtIn: Object.keys(builtIn) })),
  );
}
