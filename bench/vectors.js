import { appendFileSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { LoadedIndex } from '../dist/activities/vectors/index/loaded.js';
import { loadRows } from '../dist/activities/vectors/index/prepare.js';
import { simulateVectors } from '../dist/activities/vectors/sources/sample.js';
import { compare, headrace, peer, realData, runParts, scratch, spanOf, stepsOfRun, time } from './harness.js';

const recallOf = (scores) =>
  Object.values(scores)
    .map((recall) => recall.toFixed(3))
    .join(' / ');
const show = (name, { metrics }) =>
  console.log(`${name}: lopq ${recallOf(metrics.lopq)}, baseline ${recallOf(metrics.baseline)}`);
const filesIn = (folder, extension, ...names) =>
  names.flatMap((name) => [`--${name}`, join(folder, `${name}.${extension}`)]);

/** 10-recall@10 and queries a second, over a range of settings. As for the peers, the best of three timings counts. */
async function sweepSearches({ model, queries: refs }, artifacts, truth) {
  const [index, queries, points] = [
    await LoadedIndex.load(model, artifacts, true),
    await loadRows(refs, artifacts),
    [],
  ];
  for (const quota of [2500, 5000, 10_000, 20_000, 40_000, 80_000]) {
    for (const rerank of [50, 100, 200, 400, 800].filter((own) => own <= quota / 25 && own >= quota / 200)) {
      let [found, seconds] = [[], Number.POSITIVE_INFINITY];
      const search = () =>
        (found = Array.from(index.search(queries, { limit: 10, quota, rerank }), ({ rows }) => rows));
      for (let round = 0; round < 3; round++) seconds = Math.min(seconds, await time(search));
      const hits = found.flatMap((rows, query) => truth[query].filter((row) => rows.includes(row)));
      points.push({ recall: hits.length / (10 * queries.rows), perSecond: queries.rows / seconds });
    }
  }
  return points;
}

/** The best rate at a recall: between two settings, the time of a query is interpolated. NaN where none reaches it. */
function rateAt(recall, points) {
  const rates = points
    .filter((high) => high.recall >= recall)
    .flatMap((high) => [
      high.perSecond,
      ...points
        .filter((low) => low.recall < recall)
        .map((low) => {
          const share = (recall - low.recall) / (high.recall - low.recall);
          return 1 / ((1 - share) / low.perSecond + share / high.perSecond);
        }),
    ]);
  return rates.length > 0 ? Math.max(...rates) : Number.NaN;
}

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
    const theirs = peer('vectors-opq', folder, 10_000);
    const [{ steps: sampled, artifacts }, { steps: encoded }, { steps: searched }] = await Promise.all(
      ['features', 'encode', 'score'].map((name) => stepsOfRun(run, name)),
    );
    compare(
      "Training and encoding, the baseline's too",
      spanOf([...sampled, ...encoded]),
      theirs.training + theirs.adding,
      'faiss OPQ',
    );
    console.log(`The whole cold run: ${run.seconds.toFixed(1)} s`);
    console.log(`faiss OPQ: ${recallOf(theirs.recall)}`);

    const { truth, indexes } = peer('vectors-search', folder);
    const [{ input }] = (await stepsOfRun(run, 'report')).steps;
    const ours = await sweepSearches(
      { model: input.model, queries: searched[0].input.queries.map(({ vectors }) => vectors) },
      artifacts,
      truth,
    );
    for (const recall of [0.85, 0.9, 0.95, 0.97]) {
      const rates = Object.entries(indexes).map(([name, { points }]) => {
        const rate = rateAt(recall, points);
        return `${name} ${rate.toFixed(0)}, ratio ${(rateAt(recall, ours) / rate).toFixed(2)}`;
      });
      console.log(
        `Queries a second at a 10-recall@10 of ${recall}: ${rateAt(recall, ours).toFixed(0)}; ${rates.join('; ')}`,
      );
    }
    for (const [name, { building }] of Object.entries(indexes))
      console.log(`Building ${name}: ${building.toFixed(1)} s`);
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
