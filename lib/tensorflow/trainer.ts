import type { StepContext } from '../context/context.ts';
import { InputError } from '../errors.ts';
import { createRandom, type Random } from '../ml/random.ts';
import { concat } from '../ml/statistics.ts';
import { defineFormat } from '../store/format.ts';
import { createDescent, type Descent, type OptimizerChoice } from './descent.ts';
import { applyModel, describeNetwork, type Network, type Rows, readWeights, writeWeights } from './network.ts';
import type { LayersModel, Scalar, Tensor, TensorFlow, Variable } from './types.ts';

/** The rows of one training step: a tensor's values for each of the network's inputs, and the targets. */
export interface Batch {
  inputs: Rows[];
  /** rows × outputs */
  targets: Float32Array;
  /** Per row. Default: 1. */
  weights?: Float32Array;
}

/** An epoch's figures by name. Those on the validation rows start with `val_`. */
export type EpochLog = Record<string, number>;

/** A figure of an epoch's log to watch, such as `val_loss`. */
export interface Monitor {
  name: string;
  better: 'lower' | 'higher';
}

/** The argument of `trainNetwork`, for a training that `fitNetwork` cannot express. */
export interface Training {
  seed: number;
  build(): LayersModel;
  /** One epoch's batches. It must draw from `random` alone, so that a resumed attempt sees the same. */
  batches(random: Random): { count: number; at(index: number): Batch };
  validation: Batch[];
  /** Per row. */
  loss(targets: Tensor, outputs: Tensor): Tensor;
  /** Figures besides the loss, from all of an epoch's rows. */
  measure?(targets: Float32Array, outputs: Float32Array): EpochLog;
  optimizer: OptimizerChoice;
  /** `cosine` warms the learning rate up, then lets it fall to zero at the last epoch. */
  schedule: 'constant' | 'cosine';
  epochs: number;
  /** The epoch that is best by this is kept. */
  keep: Monitor;
  /** Stops after `patience` epochs that have not bettered this by `minDelta`. */
  stop: Monitor & { minDelta: number; patience: number };
}

/** The best epoch's network, and each epoch's figures. */
export interface Trained {
  network: Network;
  history: EpochLog[];
  /** Counted from 0. */
  bestEpoch: number;
  /** How many epochs an earlier attempt had done. */
  resumedAt: number;
}

interface State {
  history: EpochLog[];
  weights: Float32Array;
  bestWeights: Float32Array;
  optimizer: unknown;
}

const CHECKPOINT = defineFormat<State>('training-checkpoint', 1);
const WARM_UP = 0.05;

/** Trains a network, from the last epoch of a killed attempt if there was one, to the same result either way. */
export async function trainNetwork(
  tf: TensorFlow,
  training: Training,
  { checkpoint, progress }: Pick<StepContext, 'checkpoint' | 'progress'>,
): Promise<Trained> {
  const { seed, epochs, keep } = training;
  const saved = await checkpoint.load(CHECKPOINT);
  const history = saved?.history ?? [];
  const resumedAt = history.length;
  const model = seeded(createRandom(seed, 'weights'), training.build);
  let descent: Descent | undefined;
  try {
    if (saved) writeWeights(tf, model, saved.weights);
    let bestWeights = saved?.bestWeights ?? readWeights(model);
    const variables = model.trainableWeights.map((weight) => weight.read() as Variable);
    descent = await createDescent(tf, variables, training.optimizer, saved?.optimizer);
    while (history.length < epochs && !hasStalled(history, training.stop)) {
      const epoch = history.length;
      const fitter = { tf, model, variables, descent, training };
      const log = seeded(createRandom(seed, 'dropout', epoch), () => runEpoch(fitter, epoch));
      history.push(log);
      const weights = readWeights(model);
      if (bestEpochOf(history, keep) === epoch) bestWeights = weights;
      await checkpoint.save(CHECKPOINT, { history, weights, bestWeights, optimizer: await descent.save() });
      progress(`epoch ${epoch + 1} of ${epochs}, ${keep.name} ${log[keep.name].toFixed(3)}`);
    }
    return { network: describeNetwork(model, bestWeights), history, bestEpoch: bestEpochOf(history, keep), resumedAt };
  } finally {
    descent?.dispose();
    model.dispose();
  }
}

interface Fitter {
  tf: TensorFlow;
  model: LayersModel;
  variables: Variable[];
  descent: Descent;
  training: Training;
}

interface Outcome {
  targets: Float32Array;
  outputs: Float32Array;
  /** Summed over the batch's rows. */
  loss: number;
  rows: number;
}

function runEpoch(fitter: Fitter, epoch: number): EpochLog {
  const { tf, variables, descent, training } = fitter;
  const { count, at } = training.batches(createRandom(training.seed, 'batches', epoch));
  const fitted = Array.from({ length: count }, (_, index) => {
    const done = (epoch + (index + 0.5) / count) / training.epochs;
    const factor = training.schedule === 'cosine' ? Math.min(done / WARM_UP, (1 + Math.cos(Math.PI * done)) / 2) : 1;
    const outcome = {} as Outcome;
    tf.tidy(() =>
      descent.step(tf.variableGrads(() => forward(fitter, at(index), true, outcome), variables).grads, factor),
    );
    if (Number.isFinite(outcome.loss)) return outcome;
    throw new InputError(
      `The loss became ${outcome.loss} in epoch ${epoch + 1}. Lower the learning rate, or normalise the inputs.`,
    );
  });
  const validated = training.validation.map((batch) => {
    const outcome = {} as Outcome;
    tf.tidy(() => void forward(fitter, batch, false, outcome));
    return outcome;
  });
  const onValidation = Object.entries(summarise(validated, training)).map(([name, value]) => [`val_${name}`, value]);
  return { ...summarise(fitted, training), ...Object.fromEntries(onValidation) };
}

/** The batch's mean loss. What it saw on the way goes into `outcome`. */
function forward({ tf, model, training }: Fitter, batch: Batch, fitting: boolean, outcome: Outcome): Scalar {
  const outputs = applyModel(tf, model, batch.inputs, fitting);
  const [rows] = outputs.shape;
  const losses = training.loss(tf.tensor(batch.targets, outputs.shape), outputs);
  const shares = Float32Array.from({ length: rows }, (_, row) => (batch.weights?.[row] ?? 1) / rows);
  const loss = tf.sum<Scalar>(tf.mul(losses, tf.tensor1d(shares)));
  Object.assign(outcome, {
    targets: batch.targets,
    outputs: outputs.dataSync(),
    loss: rows * loss.dataSync()[0],
    rows,
  });
  return loss;
}

function summarise(outcomes: Outcome[], { measure }: Training): EpochLog {
  const total = (key: 'loss' | 'rows'): number => outcomes.reduce((sum, outcome) => sum + outcome[key], 0);
  const all = (key: 'targets' | 'outputs'): Float32Array =>
    concat(
      Float32Array,
      outcomes.map((outcome) => outcome[key]),
    );
  return { loss: total('loss') / total('rows'), ...measure?.(all('targets'), all('outputs')) };
}

function bestEpochOf(history: EpochLog[], { name, better }: Monitor, minDelta = 0): number {
  const gain = (epoch: number, over: number): number =>
    (better === 'lower' ? -1 : 1) * (history[epoch][name] - history[over][name]);
  return history.reduce((best, _, epoch) => (gain(epoch, best) > minDelta ? epoch : best), 0);
}

function hasStalled(history: EpochLog[], stop: Training['stop']): boolean {
  return history.length - 1 - bestEpochOf(history, stop, stop.minDelta) >= Math.max(1, stop.patience);
}

/** tfjs draws first weights and dropout masks from `Math.random`, in users' own layers too. `work` must not yield. */
function seeded<T>(random: Random, work: () => T): T {
  const original = Math.random;
  Math.random = random;
  try {
    return work();
  } finally {
    Math.random = original;
  }
}
