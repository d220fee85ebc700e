import { expect, it } from 'vitest';
import { findGpus } from '../../lib/engines/devices.ts';
import { classScores, confusion } from '../../lib/ml/classification.ts';
import { createOptimizerState, descend, OPTIMIZERS } from '../../lib/ml/optimizers.ts';
import { loadTensorFlow } from '../../lib/tensorflow/load.ts';
import { folderWith } from '../support/files.ts';
import { stepBench } from '../support/steps.ts';

const { tf } = await loadTensorFlow((await stepBench()).context);

/** Goes down Σ w² from (1, −2). */
function walk(name, steps, args = {}) {
  const [weights, state] = [Float32Array.of(1, -2), createOptimizerState(2)];
  for (let step = 0; step < steps; step++)
    descend(
      { name, args },
      weights,
      weights.map((weight) => 2 * weight),
      state,
    );
  return [...weights];
}

it.each([
  ['sgd', { momentum: 0.9 }, () => tf.train.momentum(0.01, 0.9)],
  ['rmsprop', {}, () => tf.train.rmsprop(0.001, 0.9)],
  ['adagrad', {}, () => tf.train.adagrad(0.01, 1e-12)],
  ['adam', {}, () => tf.train.adam(0.001)],
  ['adamax', {}, () => tf.train.adamax(0.002)],
])("%s moves as tfjs's does", (name, args, create) => {
  const [weights, optimizer] = [tf.variable(tf.tensor([1, -2])), create()];
  for (let step = 0; step < 20; step++) optimizer.minimize(() => tf.sum(tf.square(weights)), false, [weights]);
  expect(walk(name, 20, args)).toEqual([...weights.dataSync()].map((weight) => expect.closeTo(weight, 4)));
});

it.each(Object.keys(OPTIMIZERS))('%s finds the minimum of a bowl', (name) => {
  expect(walk(name, 3000, name === 'adagrad' ? { lr: 0.5 } : {})).toEqual([expect.closeTo(0, 0), expect.closeTo(0, 0)]);
});

it('gives the gradient of ReLU', () => {
  expect([
    ...tf
      .grad((x) => tf.sum(tf.mul(tf.relu(x), 3)))(tf.tensor([-1, 0, 2]))
      .dataSync(),
  ]).toEqual([0, 0, 3]);
});

it('scores classes as worked out by hand', () => {
  const scores = classScores(confusion([0, 0, 0, 1, 1, 2], [0, 0, 1, 1, -1, 0], 4));
  expect(Object.values(scores)).toEqual(
    [1 / 2, 7 / 18, 1 / 2, (1 / 3 + 1 / 4 + 0) / 3].map((value) => expect.closeTo(value, 9)),
  );
});

it('counts GPUs only where the project has the package for them', () => {
  const env = { CUDA_VISIBLE_DEVICES: '2,3' };
  const project = folderWith({ 'node_modules/@tensorflow/tfjs-node-gpu/index.js': '' });
  expect([
    findGpus(folderWith(), env),
    findGpus(project, env),
    findGpus(project, { CUDA_VISIBLE_DEVICES: '-1' }),
  ]).toEqual([[], ['2', '3'], []]);
});
