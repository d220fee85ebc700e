import { chain, type LayersModel, type TensorFlow } from 'headrace/tensorflow';

interface NetworkShape {
  /** Words, ops, and a trailing 1 where `ndims` is 2. */
  inputShape: number[];
  classes: number;
}

/** Builds an uncompiled model whose one output is a probability per class. */
export type Architecture = (tf: TensorFlow, shape: NetworkShape) => LayersModel;

/** trace-classifier's own, with its layer names. */
const upstream: Architecture = (tf, { inputShape, classes }) => {
  const { layers } = tf;
  const input = tf.input({ shape: inputShape, name: 'input' });
  const branches = [7, 8].map((kernelSize, index) =>
    chain(
      input,
      layers.conv1d({ name: `conv1d_${index + 1}`, filters: 16, kernelSize, activation: 'relu' }),
      layers.globalMaxPool1d({}),
    ),
  );
  const output = chain(
    branches,
    layers.concatenate(),
    layers.dropout({ rate: 0.2 }),
    layers.dense({ name: 'dense_1', units: 12, activation: 'selu' }),
    layers.dropout({ rate: 0.2 }),
    layers.dense({ name: 'output', units: classes, activation: 'softmax' }),
  );
  return tf.model({ inputs: input, outputs: output });
};

/** Strided convolutions that widen as they go, then the mean and the peak of each over time. */
const pooled: Architecture = (tf, { inputShape, classes }) => {
  const { layers } = tf;
  const input = tf.input({ shape: inputShape, name: 'input' });
  const convolutions = [32, 48, 64, 64, 64].map((filters, depth) => {
    const [kernelSize, strides] = depth < 4 ? [5, 2] : [3, 1];
    return layers.conv1d({
      filters,
      kernelSize,
      strides,
      padding: 'same',
      activation: 'relu',
      kernelInitializer: 'heUniform',
    });
  });
  const features = chain(input, ...convolutions);
  const output = chain(
    [chain(features, layers.globalAveragePooling1d({})), chain(features, layers.globalMaxPool1d({}))],
    layers.concatenate(),
    layers.dropout({ rate: 0.2 }),
    layers.dense({ units: 64, activation: 'relu' }),
    layers.dense({ name: 'output', units: classes, activation: 'softmax' }),
  );
  return tf.model({ inputs: input, outputs: output });
};

/** Sees a phrase as a one-channel image, words down and ops across. Pooling keeps the ops apart. */
const image: Architecture = (tf, { inputShape: [words, ops], classes }) => {
  const { layers } = tf;
  const input = tf.input({ shape: [words, ops, 1], name: 'input' });
  const output = chain(
    input,
    layers.conv2d({ filters: 16, kernelSize: [5, 3], strides: [2, 1], padding: 'same', activation: 'relu' }),
    layers.conv2d({ filters: 32, kernelSize: [5, ops], strides: [2, ops], padding: 'same', activation: 'relu' }),
    layers.globalMaxPooling2d({}),
    layers.dense({ units: 32, activation: 'relu' }),
    layers.dense({ name: 'output', units: classes, activation: 'softmax' }),
  );
  return tf.model({ inputs: input, outputs: output });
};

export const ARCHITECTURES: Record<string, { ndims: 1 | 2; fewestWords: number; build: Architecture }> = {
  pooled: { ndims: 1, fewestWords: 1, build: pooled },
  upstream: { ndims: 1, fewestWords: 8, build: upstream },
  '2d': { ndims: 2, fewestWords: 1, build: image },
};
