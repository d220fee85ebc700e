import { appendFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { WORDS } from '../dist/activities/traces/features.js';
import { MEMBER } from '../dist/activities/traces/models/model.js';
import { normalize } from '../dist/activities/traces/phrases/normalize.js';
import { cutPhrases, fillPhrases } from '../dist/activities/traces/phrases/phrases.js';
import { wordVectors } from '../dist/activities/traces/phrases/words.js';
import { INDEX, POINT, POINTS, pointsOf } from '../dist/activities/traces/sources/trace.js';
import { PLAN, TESTED, UNUSED } from '../dist/activities/traces/split.js';
import { features } from '../dist/activities/traces/steps.js';
import { PROGRESS } from '../dist/activities/traces/train.js';
import { sum } from '../dist/lib/ml/statistics.js';
import { compare, headrace, peer, runParts, scratch, spanOf, stepsOfRun, time } from './harness.js';

const GEOLIFE = process.env.GEOLIFE;
if (!GEOLIFE) throw new Error("Set GEOLIFE to a folder that holds GeoLife's users in train/ and test/.");
const files = ['--traces', join(GEOLIFE, 'train'), '--test-traces', join(GEOLIFE, 'test')];
const run = await headrace(['run', 'traces', ...files, '--class-map', 'taxi=car,subway=rail,train=rail']);
const { steps: folds, artifacts } = await stepsOfRun(run, 'train');

const TEST = -3;

/** Writes every trace that the run used, with its class and its role, where the peers can read it. */
async function exportTraces() {
  const [{ input, output: split }] = (await stepsOfRun(run, 'split')).steps;
  const { metadata } = await artifacts.load(MEMBER, folds[0].output.member);
  const plan = await artifacts.load(PLAN, split.plan);
  const parts = input.training.map((partition, at) => ({ partition, traces: [...plan[at].roles.keys()], ...plan[at] }));
  for (const { partition, only } of split.tests) {
    const { traces, labels } = await artifacts.load(TESTED, only);
    parts.push({ partition, traces, labels, roles: traces.map(() => TEST) });
  }
  const [folder, lengths] = [scratch(), { points: [], words: [] }];
  const described = { labels: [], roles: [], lengths, classes: split.classes.length };
  for (const { partition, traces, labels, roles } of parts) {
    const [index, all] = [await artifacts.load(INDEX, partition.index), await artifacts.load(POINTS, partition.points)];
    for (const [row, trace] of traces.entries()) {
      if (roles[row] === UNUSED) continue;
      const points = pointsOf(all, index, trace);
      for (const [kind, values] of Object.entries({
        points,
        words: Float32Array.from(wordVectors(points, metadata)),
      })) {
        appendFileSync(join(folder, kind), values);
        lengths[kind].push(values.length);
      }
      described.labels.push(labels[row]);
      described.roles.push(roles[row]);
    }
  }
  const widths = { points: POINT, words: metadata.input_shape[1] };
  writeFileSync(join(folder, 'traces.json'), JSON.stringify({ ...described, widths }));
  return folder;
}

const scoresOf = ({ accuracy, macroF1 }) => `accuracy ${accuracy.toFixed(3)}, macro F1 ${macroF1.toFixed(3)}`;

await runParts({
  accuracy() {
    const { cnn, baseline } = run.metrics;
    console.log(
      `The cold run takes ${run.seconds.toFixed(0)} s. cnn: ${scoresOf(cnn)}; baseline: ${scoresOf(baseline)}`,
    );
  },

  async lightgbm() {
    const theirs = peer('traces-lightgbm', await exportTraces());
    console.log(
      `LightGBM: ${scoresOf(theirs)}, in ${theirs.seconds.toFixed(0)} s with its search; ${theirs.trees} trees, ${JSON.stringify(theirs.settings)}`,
    );
  },

  async keras() {
    const theirs = peer('traces-keras', await exportTraces());
    const { network } = await artifacts.load(MEMBER, folds[0].output.member);
    if (theirs.parameters !== network.weights.length) throw new Error("The peer's network is no longer the same.");
    const progress = await Promise.all(folds.map(({ output }) => artifacts.load(PROGRESS, output.progress)));
    console.log(
      `Keras: ${scoresOf(theirs)}; epochs ${theirs.epochs}, against ${progress.map(({ history }) => history.length)}`,
    );
    compare(`${folds.length} folds on two cores`, spanOf(folds), theirs.seconds, 'Keras');
  },

  async preprocess() {
    const { steps } = await stepsOfRun(run, 'features');
    const { metadata } = await artifacts.load(MEMBER, folds[0].output.member);
    const [length, ops] = metadata.input_shape;
    const indexes = await Promise.all(steps.map(({ input }) => artifacts.load(INDEX, input.partition.index)));
    const seconds = await time(async () => {
      for (const { input } of steps) {
        const { vectors, starts } = await artifacts.load(WORDS, await features.run(input, { artifacts }));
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
