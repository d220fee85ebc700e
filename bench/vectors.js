import { appendFileSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { simulateVectors } from '../dist/activities/vectors/sources/sample.js';
import { search } from '../dist/activities/vectors/steps.js';
import { compare, headrace, peer, race, realData, runParts, scratch, spanOf, stepsOfRun } from './harness.js';

const recallOf = (scores) =>
  Object.values(scores)
    .map((recall) => recall.toFixed(3))
    .join(' / ');
const show = (name, { metrics }) =>
  console.log(`${name}: lopq ${recallOf(metrics.lopq)}, baseline ${recallOf(metrics.baseline)}`);
const filesIn = (folder, extension, ...names) =>
  names.flatMap((name) => [`--${name}`, join(folder, `${name}.${extension}`)]);

await runParts({
  async oxford() {
    const [bytes, folder, width] = [readFileSync(realData('vectors/oxford/oxford_features.fvecs')), scratch(), 4 * 129];
    for (let row = 0; row * width < bytes.length; row++)
      appendFileSync(
        join(folder, row % 5 === 0 ? 'queries.fvecs' : 'data.fvecs'),
        bytes.subarray(row * width, (row + 1) * width),
      );
    show(
      'Oxford',
      await headrace([
        'run',
        'vectors',
        ...filesIn(folder, 'fvecs', 'data', 'queries'),
        '--V',
        16,
        '--M',
        8,
        '--quota',
        1000,
      ]),
    );
  },

  async glove() {
    const folder = scratch();
    peer('vectors-glove', folder);
    const run = await headrace([
      'run',
      'vectors',
      ...filesIn(folder, 'npy', 'data', 'train', 'queries'),
      '--V',
      128,
      '--M',
      10,
      '--quota',
      10_000,
    ]);
    show('GloVe', run);
    const theirs = peer('vectors-faiss', folder, 10_000);
    const [{ steps: sampled, artifacts }, { steps: encoded }, { steps: searched }] = await Promise.all(
      ['sample', 'encode', 'search'].map((name) => stepsOfRun(run, name)),
    );
    compare(
      "Training and encoding, the baseline's too",
      spanOf([...sampled, ...encoded]),
      theirs.training + theirs.adding,
      'faiss',
    );
    console.log(`The whole cold run: ${run.seconds.toFixed(1)} s`);
    for (const { input } of searched.filter((step) => step.input.quota === 10_000).slice(0, 1)) {
      const [seconds] = await race(5, async () => (await search.run(input, { artifacts })).seconds);
      console.log(
        `Search on one thread: ${Math.round(1000 / seconds)} queries a second. faiss on two: ${JSON.stringify(theirs.searches)}`,
      );
    }
  },

  async wide() {
    const folder = scratch();
    writeFileSync(join(folder, 'data.fvecs'), simulateVectors(20_000, 768, 0));
    const run = await headrace(['run', 'vectors', '--data', 'data.fvecs'], { folder });
    const { steps } = await stepsOfRun(run, 'pca');
    console.log(
      `20,000 vectors of 768 dimensions: ${run.seconds.toFixed(0)} s, of which PCA's eigenvectors ${spanOf(steps).toFixed(1)} s`,
    );
  },

  async scale() {
    const [folder, files] = [scratch(), scratch()];
    writeFileSync(join(folder, 'train.fvecs'), simulateVectors(50_000, 128, 0));
    await headrace(['run', 'vectors', '--data', 'train.fvecs', '--V', 128, '--M', 16], { folder });
    let seed = 0;
    for (const millions of [1, 5]) {
      const path = join(files, `${millions}.fvecs`);
      for (let part = 0; part < 10 * millions; part++) appendFileSync(path, simulateVectors(100_000, 128, ++seed));
      const { seconds, peak } = await headrace(['predict', 'vectors', '--data', path], { folder, memory: true });
      console.log(
        `Encoding ${millions} million vectors of 128 dimensions: ${seconds.toFixed(0)} s, peak memory of all processes ${peak.toFixed(2)} GB`,
      );
    }
  },
});
