import { classScores, confusion, likeliest } from 'headrace/ml';
import type { Tensor, TensorFlow } from 'headrace/tensorflow';

/** Makes a loss per row, from one-hot targets and probabilities, both rows × classes. */
export type Loss = (tf: TensorFlow, args: Record<string, number>) => (targets: Tensor, outputs: Tensor) => Tensor;

/** `probabilities` is rows × classes. */
export type Metric = (labels: Int32Array, probabilities: Float32Array, classes: number) => number;

const EPSILON = 1e-7;

const crossEntropy: Loss =
  (tf, { label_smoothing: smoothing = 0 }) =>
  (targets, outputs) => {
    const smoothed = smoothing
      ? tf.add(tf.mul(targets, 1 - smoothing), smoothing / (targets.shape[1] as number))
      : targets;
    return tf.neg(tf.sum(tf.mul(smoothed, tf.log(tf.add(outputs, EPSILON))), 1));
  };

const focal: Loss =
  (tf, { gamma = 2 }) =>
  (targets, outputs) => {
    const right = tf.add(tf.sum(tf.mul(targets, outputs), 1), EPSILON);
    return tf.neg(tf.mul(tf.pow(tf.sub(1 + 3 * EPSILON, right), gamma), tf.log(right)));
  };

const hinge: Loss = (tf) => (targets, outputs) =>
  tf.relu(tf.add(1, tf.sub(tf.max(tf.mul(tf.sub(1, targets), outputs), 1), tf.sum(tf.mul(targets, outputs), 1))));

const squared: Loss = (tf) => (targets, outputs) => tf.mean(tf.squaredDifference(targets, outputs), 1);
const absolute: Loss = (tf) => (targets, outputs) => tf.mean(tf.abs(tf.sub(targets, outputs)), 1);

/** By their names in Keras, each with the arguments that it takes. */
export const LOSSES: Record<string, { args: string[]; create: Loss }> = {
  sparse_categorical_crossentropy: { args: ['label_smoothing'], create: crossEntropy },
  categorical_crossentropy: { args: ['label_smoothing'], create: crossEntropy },
  kullback_leibler_divergence: { args: [], create: crossEntropy },
  categorical_hinge: { args: [], create: hinge },
  mean_squared_error: { args: [], create: squared },
  mse: { args: [], create: squared },
  mean_absolute_error: { args: [], create: absolute },
  mae: { args: [], create: absolute },
  focal: { args: ['gamma'], create: focal },
};

const score =
  (name: keyof ReturnType<typeof classScores>): Metric =>
  (labels, probabilities, classes) =>
    classScores(confusion(labels, likeliest(probabilities, classes), classes))[name];

export const METRICS: Record<string, Metric> = {
  accuracy: score('accuracy'),
  acc: score('accuracy'),
  categorical_accuracy: score('accuracy'),
  sparse_categorical_accuracy: score('accuracy'),
  global_macro_f1: score('macroF1'),
  global_weighted_f1: score('weightedF1'),
  global_macro_j: score('macroJ'),
};
