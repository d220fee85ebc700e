// With VECTORS_CACHE=FOLDER, the search parts keep their data and indexes there, and build only what is missing.
import { appendFileSync, existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { simulateVectors } from '../dist/activities/vectors/sources/sample.js';
import { VectorIndex } from '../dist/public/index.js';
import { compare, headrace, peer, realData, runParts, scratch, spanOf, stepsOfRun, time } from './harness.js';

const recallOf = (scores) =>
  Object.values(scores)
    .map((recall) => recall.toFixed(3))
    .join(' / ');
const show = (name, { metrics }) =>
  console.log(`${name}: lopq ${recallOf(metrics.lopq)}, baseline ${recallOf(metrics.baseline)}`);
const filesIn = (folder, extension, ...names) =>
  names.flatMap((name) => [`--${name}`, join(folder, `${name}.${extension}`)]);

const ASKED = [0.7, 0.8, 0.85, 0.88, 0.9, 0.92, 0.94, 0.95, 0.96, 0.97, 0.98, 0.99];

/** 10-recall@10 and queries a second, for each recall that is asked for, with one query a call. The best of three timings counts. */
async function sweepSearches(index, queries, truth) {
  const points = [];
  for (const asked of ASKED) {
    let [found, seconds] = [[], Number.POSITIVE_INFINITY];
    const search = () => (found = queries.map((query) => index.search(query, { limit: 10, recall: asked })));
    for (let round = 0; round < 3; round++) seconds = Math.min(seconds, await time(search));
    const hits = found.flatMap((own, query) => own.filter(({ id }) => truth[query].includes(Number(id))));
    points.push({ asked, recall: hits.length / (10 * queries.length), perSecond: queries.length / seconds });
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

async function showListsTime(run) {
  const stages = await Promise.all(['lists', 'calibrate'].map((step) => stepsOfRun(run, step)));
  const seconds = spanOf(stages.flatMap(({ steps }) => steps));
  console.log(`Of that, the lists and their calibration: ${seconds.toFixed(1)} s`);
}

/** The index that `run vectors` makes with no flag but `--data`, beside faiss's. The run never sees the queries. */
async function compareSearches(name, { source = [], faiss }) {
  const folder = process.env.VECTORS_CACHE ? resolve(process.env.VECTORS_CACHE, name) : scratch();
  mkdirSync(folder, { recursive: true });
  if (!existsSync(join(folder, 'data.npy'))) peer(`vectors-${name}`, folder, ...source);
  if (!existsSync(join(folder, '.headrace/store/models'))) {
    const run = await headrace(['run', 'vectors', '--data', 'data.npy'], { folder });
    console.log(`The whole cold run: ${run.seconds.toFixed(1)} s`);
    await showListsTime(run);
  }
  for (const [index, seconds] of Object.entries(peer('vectors-search', folder, 'build', ...faiss).seconds))
    console.log(`Building ${index}: ${seconds.toFixed(1)} s`);

  const { truth, indexes } = peer('vectors-search', folder, 'search', ...faiss);
  const queries = JSON.parse(readFileSync(join(folder, 'queries.json'), 'utf8'));
  const vectors = queries.map((query) => Float32Array.from(query));
  const ours = await sweepSearches(await VectorIndex.open({ folder }), vectors, truth);
  for (const { asked, recall, perSecond } of ours)
    console.log(`${name}, asked for ${asked}: found ${recall.toFixed(3)}, ${perSecond.toFixed(0)} queries a second`);
  for (const recall of [0.85, 0.9, 0.95, 0.98]) {
    console.log(`${name}, queries a second at a 10-recall@10 of ${recall}: ${rateAt(recall, ours).toFixed(0)}`);
    for (const [index, points] of Object.entries(indexes)) {
      const rate = rateAt(recall, points);
      console.log(`  ${index} ${rate.toFixed(0)}, ratio ${(rateAt(recall, ours) / rate).toFixed(2)}`);
    }
  }
}

await runParts({
  searchGlove: () =>
    compareSearches('glove', {
      faiss: ['IVF1024,PQ25x4fsr,RFlat', 'IVF1024,PQ50x4fs,RFlat', 'HNSW32'],
    }),

  searchSift: () =>
    compareSearches('sift', {
      source: [realData('vectors/siftsmall')],
      faiss: ['IVF256,PQ64x4fsr,RFlat', 'IVF128,PQ64x4fs,RFlat', 'IVF256,PQ64x4fs,RFlat', 'HNSW32'],
    }),

  searchMinilm: () =>
    compareSearches('minilm', {
      faiss: ['IVF512,PQ96x4fsr,RFlat', 'IVF128,PQ96x4fs,RFlat', 'IVF256,PQ96x4fs,RFlat', 'HNSW32'],
    }),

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
    const [{ steps: sampled }, { steps: encoded }] = await Promise.all(
      ['features', 'encode'].map((name) => stepsOfRun(run, name)),
    );
    compare(
      "Training and encoding, the baseline's too",
      spanOf([...sampled, ...encoded]),
      theirs.training + theirs.adding,
      'faiss OPQ',
    );
    console.log(`The whole cold run: ${run.seconds.toFixed(1)} s`);
    await showListsTime(run);
    console.log(`faiss OPQ: ${recallOf(theirs.recall)}`);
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
