import { mean, shuffleFront } from 'headrace/ml';
import type { StepContext } from 'headrace/pipeline';
import {
  type Batch,
  chain,
  type EpochLog,
  type LayersModel,
  type Network,
  predictRows,
  type Rows,
  type TensorFlow,
  trainNetwork,
  withModel,
} from 'headrace/tensorflow';
import { isBlack, PICTURE_BYTES, SIZE } from '../images/picture.ts';
import { type ColumnScale, type Day, scalesOf, standardise } from '../table/days.ts';

/** How days become a network's input. All of it comes from the training days. */
interface Centring {
  /** Per pixel and colour, without the gaps between swaths. */
  pixels: Float32Array;
  /** Per column, for the network that also sees the table. */
  columns?: ColumnScale[];
}

export interface ImageNetwork {
  centring: Centring;
  network: Network;
}

const BATCH = 32;
/** About the spread of a pixel around its mean. */
const PIXEL_SCALE = 48;

interface NetworkTask {
  days: Day[];
  /** Per day: the log change, or what another model leaves of it. */
  targets: number[];
  withColumns: boolean;
  epochs: number;
  seed: number;
}

/** Every fifth week of the days decides when to stop. */
export async function fitNetwork(
  tf: TensorFlow,
  task: NetworkTask,
  context: StepContext,
): Promise<ImageNetwork & { history: EpochLog[] }> {
  const { days, targets, epochs, seed } = task;
  const centring = centringOf(days, task.withColumns);
  const isHeld = (row: number): boolean => Math.floor(row / Math.min(7, days.length / 5)) % 5 === 2;
  const [fitting, held] = [false, true].map((wanted) => [...days.keys()].filter((row) => isHeld(row) === wanted));
  const batchOf = (rows: number[]): Batch => ({
    inputs: inputsOf(
      rows.map((row) => days[row]),
      centring,
    ),
    targets: Float32Array.from(rows, (row) => targets[row]),
  });
  const monitor = { name: 'val_loss', better: 'lower' } as const;
  const { network, history } = await trainNetwork(
    tf,
    {
      ...{ seed, epochs, schedule: 'cosine', keep: monitor, stop: { ...monitor, minDelta: 0, patience: 8 } },
      build: () => build(tf, centring.columns?.length, mean(targets)),
      batches(random) {
        const order = [...fitting];
        shuffleFront(order, order.length, random);
        return {
          count: Math.ceil(order.length / BATCH),
          at: (index) => batchOf(order.slice(index * BATCH, (index + 1) * BATCH)),
        };
      },
      validation: [batchOf(held)],
      loss: (wanted, outputs) => tf.sum(tf.squaredDifference(wanted, outputs), 1),
      optimizer: { name: 'adam', args: { lr: 0.003, weight_decay: 0.1 } },
    },
    context,
  );
  return { centring, network, history };
}

export function predictNetwork(tf: TensorFlow, { centring, network }: ImageNetwork, days: Day[]): Promise<number[]> {
  return withModel(tf, network, (model) => days.map((day) => predictRows(tf, model, inputsOf([day], centring))[0]));
}

/** It starts as the constant `start`, so an image that tells nothing does no harm. */
function build(tf: TensorFlow, columns: number | undefined, start: number): LayersModel {
  const { layers } = tf;
  const inputs = [
    tf.input({ shape: [SIZE, SIZE, 3], name: 'image' }),
    ...(columns ? [tf.input({ shape: [columns], name: 'table' })] : []),
  ];
  const seen = chain(
    inputs[0],
    layers.conv2d({ filters: 12, kernelSize: 4, strides: 4, activation: 'relu' }),
    layers.conv2d({ filters: 16, kernelSize: 3, strides: 2, padding: 'same', activation: 'relu' }),
    layers.averagePooling2d({ poolSize: 4 }),
    layers.flatten(),
    layers.dropout({ rate: 0.1 }),
  );
  const output = chain(
    columns
      ? chain([seen, chain(inputs[1], layers.dense({ units: 4, activation: 'tanh' }))], layers.concatenate())
      : seen,
    layers.dense({ units: 16, activation: 'relu' }),
    layers.dense({ units: 1, kernelInitializer: 'zeros', biasInitializer: tf.initializers.constant({ value: start }) }),
  );
  return tf.model({ inputs, outputs: output });
}

function centringOf(days: Day[], withColumns: boolean): Centring {
  const [totals, counts] = [new Float64Array(PICTURE_BYTES), new Float64Array(PICTURE_BYTES / 3)];
  for (const { pixels = new Uint8Array() } of days) {
    for (let at = 0; at < pixels.length; at += 3) {
      if (isBlack(pixels, at)) continue;
      counts[at / 3]++;
      for (let colour = at; colour < at + 3; colour++) totals[colour] += pixels[colour];
    }
  }
  return {
    pixels: Float32Array.from(totals, (total, at) => total / (counts[Math.floor(at / 3)] || 1)),
    columns: withColumns ? scalesOf(days) : undefined,
  };
}

/** A gap, like a missing value, becomes the mean. */
function inputsOf(days: Day[], { pixels: means, columns }: Centring): Rows[] {
  const values = new Float32Array(days.length * PICTURE_BYTES);
  for (const [row, { pixels = new Uint8Array() }] of days.entries()) {
    for (let at = 0; at < pixels.length; at += 3) {
      if (isBlack(pixels, at)) continue;
      for (let colour = at; colour < at + 3; colour++)
        values[row * PICTURE_BYTES + colour] = (pixels[colour] - means[colour]) / PIXEL_SCALE;
    }
  }
  const image = { values, shape: [days.length, SIZE, SIZE, 3] };
  if (!columns) return [image];
  const table = days.flatMap((day) => standardise(day, columns));
  return [image, { values: Float32Array.from(table), shape: [days.length, columns.length] }];
}
