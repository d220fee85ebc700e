import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Batcher } from '../dist/activities/traces/models/batches.js';
import { MEMBER } from '../dist/activities/traces/models/model.js';
import { normalize } from '../dist/activities/traces/phrases/normalize.js';
import { cutPhrases, fillPhrases } from '../dist/activities/traces/phrases/phrases.js';
import { WORDS } from '../dist/activities/traces/preprocess.js';
import { INDEX } from '../dist/activities/traces/sources/trace.js';
import { PLAN } from '../dist/activities/traces/split.js';
import { preprocess } from '../dist/activities/traces/steps.js';
import { PROGRESS } from '../dist/activities/traces/train.js';
import { createRandom } from '../dist/lib/ml/random.js';
import { concat, sum } from '../dist/lib/ml/statistics.js';
import { compare, headrace, peer, runParts, scratch, spanOf, stepsOfRun, time } from './harness.js';

const GEOLIFE = process.env.GEOLIFE;
if (!GEOLIFE) throw new Error("Set GEOLIFE to a folder that holds GeoLife's users in train/ and test/.");
const files = ['--traces', join(GEOLIFE, 'train'), '--test-traces', join(GEOLIFE, 'test')];
const run = await headrace(['run', 'traces', ...files, '--class-map', 'taxi=car,subway=rail,train=rail']);
const { steps: folds, artifacts } = await stepsOfRun(run, 'train');

/** Writes one epoch of a fold's phrases where the peer can read them. */
async function exportFold({ input, output }, path) {
  const { metadata, network } = await artifacts.load(MEMBER, output.member);
  const sets = { training: { vectors: [], labels: [] }, validation: { vectors: [], labels: [] } };
  for (const [partition, { roles, labels }] of (await artifacts.load(PLAN, input.plan)).entries()) {
    const { vectors, starts } = await artifacts.load(WORDS, input.words[partition]);
    for (const [trace, role] of roles.entries()) {
      if (role < 0) continue;
      const set = role === input.fold ? sets.validation : sets.training;
      set.vectors.push(
        normalize(vectors.subarray(starts[trace], starts[trace + 1]), metadata.input_shape[1], metadata),
      );
      set.labels.push(labels[trace]);
    }
  }
  for (const [name, set] of Object.entries(sets)) {
    const { count, at } = new Batcher(set, metadata, input.recipe.train).forTraining(createRandom(1));
    const batches = Array.from({ length: count }, (_, index) => at(index));
    writeFileSync(
      `${path}-${name}.x`,
      concat(
        Float32Array,
        batches.map(({ inputs }) => inputs[0].values),
      ),
    );
    writeFileSync(
      `${path}-${name}.y`,
      concat(
        Float32Array,
        batches.map(({ targets }) => targets),
      ),
    );
  }
  const layers = network.topology.config.layers.filter((layer) => layer.class_name === 'Conv1D');
  return {
    shape: metadata.input_shape,
    classes: metadata.classes.length,
    convolutions: layers.map(({ config }) => [config.filters, config.kernel_size[0], config.strides[0]]),
    epochs: (await artifacts.load(PROGRESS, output.progress)).history.length,
    parameters: network.weights.length,
  };
}

await runParts({
  accuracy() {
    console.log(
      `GeoLife, the whole cold run: ${run.seconds.toFixed(0)} s`,
      JSON.stringify(run.metrics),
      run.details.keptFolds,
    );
  },

  async folds() {
    const [folder, described] = [scratch(), []];
    for (const [index, fold] of folds.entries()) described.push(await exportFold(fold, join(folder, String(index))));
    writeFileSync(join(folder, 'folds.json'), JSON.stringify(described));
    const theirs = peer('traces-keras', folder, folds[0].input.recipe.train.batchSize);
    if (theirs.parameters !== described[0].parameters) throw new Error("The peer's network is no longer the same.");
    compare(`${folds.length} folds on two cores`, spanOf(folds), theirs.seconds, 'Keras');
  },

  async preprocess() {
    const { steps } = await stepsOfRun(run, 'preprocess');
    const { metadata } = await artifacts.load(MEMBER, folds[0].output.member);
    const [length, ops] = metadata.input_shape;
    const indexes = await Promise.all(steps.map(({ input }) => artifacts.load(INDEX, input.partition.index)));
    const seconds = await time(async () => {
      for (const { input } of steps) {
        const { vectors, starts } = await artifacts.load(WORDS, await preprocess.run(input, { artifacts }));
        const traces = Array.from(starts.slice(1), (end, at) =>
          normalize(vectors.subarray(starts[at], end), ops, metadata),
        );
        fillPhrases(
          traces.flatMap((own, trace) => cutPhrases(trace, own.length / ops, length)),
          traces,
          length,
          ops,
        );
      }
    });
    const points = sum(indexes.map(({ starts }) => starts.at(-1)));
    console.log(
      `From stored points to phrases, one thread: ${(points / seconds / 1e6).toFixed(2)} million points a second`,
    );
  },
});
