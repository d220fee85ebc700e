// The short way to train a network on a matrix, and to predict with it.

import type { StepContext } from '../context/context.ts';
import { type Matrix, pickRows } from '../ml/matrix.ts';
import { type Random, shuffleFront } from '../ml/random.ts';
import { concat } from '../ml/statistics.ts';
import { loadTensorFlow } from './load.ts';
import { type Network, openModel, predictRows } from './network.ts';
import { addTensorBoard } from './tensorboard.ts';
import { type Batch, type Trained, trainNetwork } from './trainer.ts';
import type { LayersModel, Tensor, TensorFlow } from './types.ts';

/** Rows for a network: the inputs, and for each row a number, or the index of its class. */
export interface NetworkExamples {
  x: Matrix;
  y: ArrayLike<number>;
}

/** The argument of `fitNetwork`. */
export interface NetworkOptions {
  /** Makes the untrained network. It has one output for `squared`, and a softmax over the classes for `crossEntropy`. */
  build(tf: TensorFlow): LayersModel;
  train: NetworkExamples;
  /** The rows that decide when to stop, and which epoch's weights are kept. */
  validation: NetworkExamples;
  /** Default: `squared`. */
  loss?: 'squared' | 'crossEntropy';
  /** The most passes over the training rows. Default: 100. */
  epochs?: number;
  /** Training stops after this many epochs that have not lowered the validation loss. Default: 10. */
  patience?: number;
  /** Default: 32. */
  batchSize?: number;
  /** Adam's. Default: 0.001. */
  learningRate?: number;
  /** Default: 1. */
  seed?: number;
  /** Names its curves, which the run saves under `tensorboard/`. Default: `network`. */
  name?: string;
  /** Fails rather than train on the processor. Default: false. */
  requireGpu?: boolean;
}

const ROWS_A_PREDICTION = 4096;

/**
 * Trains a network, in a step on the `gpu` pool. It keeps a checkpoint after each epoch, reports its progress, and adds
 * the device and a TensorBoard log to the run's result. The same seed gives the same network on a processor.
 *
 * ```ts
 * const build = (tf: TensorFlow) => tf.sequential({ layers: [tf.layers.dense({ inputShape: [x.columns], units: 1 })] });
 * const { network, history } = await fitNetwork({ build, train, validation }, context);
 * ```
 */
export async function fitNetwork(options: NetworkOptions, context: StepContext): Promise<Trained> {
  const { train, validation, loss = 'squared', batchSize = 32, name = 'network' } = options;
  const { epochs = 100, patience = 10, learningRate = 0.001, seed = 1 } = options;
  for (const [role, examples] of Object.entries({ train, validation })) checkExamples(role, examples);
  const { tf, device } = await loadTensorFlow(context, options.requireGpu);
  const outputs = countOutputs(options, tf);
  const batchOf = ({ x, y }: NetworkExamples, rows: Int32Array): Batch => {
    const targets = new Float32Array(rows.length * outputs);
    for (const [at, row] of rows.entries()) {
      if (loss === 'squared') targets[at] = y[row];
      else targets[at * outputs + y[row]] = 1;
    }
    return { inputs: inputsOf(x, rows), targets };
  };
  const batches = (random: Random): { count: number; at(index: number): Batch } => {
    const order = rowNumbers(train.x.rows);
    shuffleFront(order, order.length, random);
    const parts = inParts(order, batchSize);
    return { count: parts.length, at: (index) => batchOf(train, parts[index]) };
  };
  const monitor = { name: 'val_loss', better: 'lower' } as const;
  const lossOfRows = (targets: Tensor, answers: Tensor): Tensor =>
    loss === 'squared'
      ? tf.sum(tf.squaredDifference(targets, answers), 1)
      : tf.metrics.categoricalCrossentropy(targets, answers);
  const trained = await trainNetwork(
    tf,
    {
      seed,
      epochs,
      build: () => options.build(tf),
      batches,
      validation: inParts(rowNumbers(validation.x.rows), ROWS_A_PREDICTION).map((rows) => batchOf(validation, rows)),
      loss: lossOfRows,
      optimizer: { name: 'adam', args: { lr: learningRate } },
      schedule: 'constant',
      keep: monitor,
      stop: { ...monitor, minDelta: 0, patience },
    },
    context,
  );
  context.noteDevice(device);
  await addTensorBoard(tf, { name, history: trained.history }, context);
  return trained;
}

/** Tensors are not garbage, so a network's are freed when its function is. */
const unused = new FinalizationRegistry<LayersModel>((model) => model.dispose());

/** Loads a trained network of one input. The function that it gives answers with the outputs of each row, end to end. */
export async function loadNetwork(
  network: Network,
  context: Pick<StepContext, 'settings' | 'progress'>,
): Promise<(x: Matrix) => Float32Array> {
  const { tf } = await loadTensorFlow(context);
  const model = await openModel(tf, network);
  const predict = (x: Matrix): Float32Array =>
    concat(
      Float32Array,
      inParts(rowNumbers(x.rows), ROWS_A_PREDICTION).map((rows) => predictRows(tf, model, inputsOf(x, rows))),
    );
  unused.register(predict, model);
  return predict;
}

function checkExamples(role: string, { x, y }: NetworkExamples): void {
  if (x.rows === 0 || x.rows !== y.length)
    throw new RangeError(`fitNetwork's ${role} has ${x.rows} rows in x, and ${y.length} in y.`);
  if (!x.values.every(Number.isFinite) || !Array.from(y).every(Number.isFinite))
    throw new RangeError(
      `fitNetwork's ${role} has missing values, which a network cannot take. Fill them, or drop their rows.`,
    );
}

/** Also checks that the targets fit the network's outputs. */
function countOutputs({ build, loss = 'squared', train, validation }: NetworkOptions, tf: TensorFlow): number {
  const model = build(tf);
  const outputs = model.outputs[0].shape.at(-1) as number;
  model.dispose();
  if (loss === 'squared' && outputs !== 1)
    throw new RangeError(`The loss "squared" takes a network with one output, and this has ${outputs}.`);
  const isClass = (value: number): boolean => Number.isInteger(value) && value >= 0 && value < outputs;
  if (loss === 'crossEntropy' && ![train, validation].every(({ y }) => Array.from(y).every(isClass)))
    throw new RangeError(
      `The loss "crossEntropy" takes classes from 0 to ${outputs - 1} in y, one for each of the network's outputs.`,
    );
  return outputs;
}

function inputsOf(x: Matrix, rows: Int32Array): Batch['inputs'] {
  return [{ values: pickRows(x, rows).values, shape: [rows.length, x.columns] }];
}

const rowNumbers = (rows: number): Int32Array => Int32Array.from({ length: rows }, (_, row) => row);

function inParts(rows: Int32Array, size: number): Int32Array[] {
  return Array.from({ length: Math.ceil(rows.length / size) }, (_, part) =>
    rows.subarray(part * size, (part + 1) * size),
  );
}
