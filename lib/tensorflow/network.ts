import { concat } from '../ml/statistics.ts';
import type { LayersModel, Tensor, TensorFlow } from './types.ts';

/** A trained network as plain data. It needs no code to be run again. */
export interface Network {
  /** As in a tfjs `model.json`. */
  topology: object;
  specs: { name: string; shape: number[]; dtype: 'float32' }[];
  /** All weights, end to end in the order of `specs`. */
  weights: Float32Array;
}

/** Rows of one input: `shape[0]` of them. */
export interface Rows {
  values: Float32Array;
  shape: number[];
}

export function readWeights(model: LayersModel): Float32Array {
  return concat(
    Float32Array,
    model.weights.map((weight) => weight.read().dataSync() as Float32Array),
  );
}

export function writeWeights(tf: TensorFlow, model: LayersModel, weights: Float32Array): void {
  let at = 0;
  tf.tidy(() => {
    for (const weight of model.weights) {
      const { size, shape } = weight.read();
      weight.write(tf.tensor(weights.slice(at, at + size), shape));
      at += size;
    }
  });
}

/** A tfjs model as plain data, to store. `weights` takes the place of the model's own. */
export function describeNetwork(model: LayersModel, weights: Float32Array = readWeights(model)): Network {
  const specs = model.weights.map(({ originalName: name, shape }) => ({ name, shape, dtype: 'float32' }));
  // tfjs numbers unnamed layers and models through the process. Renamed by position, a network is the same anywhere.
  const names = new Map([model, ...model.layers].map(({ name }, index) => [name, name.replace(/\d+$/, String(index))]));
  if (new Set(names.values()).size < names.size) names.clear();
  const renamed = JSON.stringify({ topology: model.toJSON(undefined, false), specs }, (_, value: unknown) =>
    typeof value === 'string' ? value.replace(/^[^/]+/, (name) => names.get(name) ?? name) : value,
  );
  return { ...JSON.parse(renamed), weights };
}

/** The caller frees its tensors, with `dispose`. */
export async function openModel(tf: TensorFlow, network: Network): Promise<LayersModel> {
  const model = await tf.models.modelFromJSON(structuredClone({ modelTopology: network.topology }) as never);
  writeWeights(tf, model, network.weights);
  return model;
}

/** Lends a network as a tfjs model, and frees its tensors afterwards. */
export async function withModel<T>(tf: TensorFlow, network: Network, use: (model: LayersModel) => T): Promise<T> {
  const model = await openModel(tf, network);
  try {
    return use(model);
  } finally {
    model.dispose();
  }
}

export function applyModel(tf: TensorFlow, model: LayersModel, inputs: Rows[], training: boolean): Tensor {
  const tensors = inputs.map(({ values, shape }) => tf.tensor(values, shape));
  return model.apply(tensors.length === 1 ? tensors[0] : tensors, { training }) as Tensor;
}

/** Applies a model to its inputs, and answers with the outputs of each row, end to end. */
export function predictRows(tf: TensorFlow, model: LayersModel, inputs: Rows[]): Float32Array {
  return tf.tidy(() => applyModel(tf, model, inputs, false).dataSync() as Float32Array);
}

/** `model.json` and `weights.bin`, as `tf.loadLayersModel` reads them. */
export function layersFiles({ topology, specs, weights }: Network): Record<string, string | Uint8Array> {
  const weightsManifest = [{ paths: ['weights.bin'], weights: specs }];
  return {
    'model.json': JSON.stringify({ format: 'layers-model', modelTopology: topology, weightsManifest }),
    'weights.bin': new Uint8Array(weights.buffer, weights.byteOffset, weights.byteLength),
  };
}
