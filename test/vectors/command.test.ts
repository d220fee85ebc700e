import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { simulateVectors } from '../../activities/vectors/sources/sample.ts';
import { loadModel, VectorIndex } from '../../public/index.ts';
import { noBrowser, openPage } from '../support/browser.ts';
import { json, refusal } from '../support/cli.ts';
import { folderWith, readCsv } from '../support/files.ts';
import { folderWithDev } from '../support/project.ts';
import { startServe } from '../support/serve.ts';
import { dot, plainNearest, rowsOf } from './twins.ts';

const rowsIn = (bytes, dimension) =>
  rowsOf({
    rows: bytes.length / 4 / (dimension + 1),
    columns: dimension + 1,
    values: new Float32Array(bytes.buffer),
  }).map((row) => row.slice(1));
const [DATA, QUERIES] = [simulateVectors(3000, 16, 1), simulateVectors(40, 16, 2)];
const SMALL = ['--V', '16', '--M', '4', '--subquantizer_clusters', '16'];
const text = (path) => readFileSync(path, 'utf8');

it('trains in stages from exported files to the same codes, which those files alone give too', async () => {
  const folder = await folderWithDev({ 'data.fvecs': DATA });
  const run = (...flags) => json(folder, ['run', 'vectors', '--data', 'data.fvecs', ...flags]);
  const whole = await run(...SMALL, '--dimensions', '12');
  expect(text(whole.files.codes)).toMatch(/^0\t\[\[\d+, \d+\], \[\d+, \d+, \d+, \d+\]\]\n1\t/);
  expect(
    await run(...SMALL, '--dimensions', '12', '--steps', '0,1', '--model_pkl', 'saved/half.pkl'),
  ).not.toHaveProperty('published');
  const rest = await run(
    '--existing_model_pkl',
    'saved/half.pkl',
    '--subquantizer_clusters',
    '16',
    '--steps',
    '2',
    '--model_proto',
    'whole.lopq',
  );
  const encoded = await json(folder, ['predict', 'vectors', '--data', 'data.fvecs', '--model_proto', 'whole.lopq']);
  expect([text(rest.files.codes), text(encoded.files.predictions)]).toEqual([
    text(whole.files.codes),
    text(whole.files.codes),
  ]);

  if (noBrowser) return;
  const { page, faults } = await openPage(whole.files.report, { viewport: { width: 380, height: 800 } });
  expect(await page.locator('.chart:has(svg)').count()).toBe(5);
  expect([await page.evaluate(() => document.documentElement.scrollWidth), faults]).toEqual([380, []]);
});

it('ranks by the cosine, takes new vectors, and searches the same in a program', async () => {
  const added = rowsIn(QUERIES, 16).map((vector, at) =>
    JSON.stringify({ id: `=new ${at}`, vector: vector.map((value) => 3 * value) }),
  );
  const folder = await folderWithDev({ 'data.fvecs': DATA, 'queries.fvecs': QUERIES, 'new.jsonl': added.join('\n') });
  const { files, metrics } = await json(folder, [
    'run',
    'vectors',
    '--data',
    'data.fvecs',
    '--queries',
    'queries.fvecs',
    '--metric',
    'cosine',
    '--engine',
    'tensorflow',
    ...SMALL,
  ]);
  const cosine = (a, b) => dot(a, b) / Math.sqrt(dot(a, a) * dot(b, b));
  const data = rowsIn(DATA, 16);
  const nearest = rowsIn(QUERIES, 16).map((query) =>
    data.map((row) => cosine(row, query)).reduce((best, value, at, all) => (value > all[best] ? at : best), 0),
  );
  const hits = readCsv(files.predictions).filter(({ query, rank, id }) => rank <= 10 && Number(id) === nearest[query]);
  expect(hits.length / 40).toBe(metrics.lopq.recallAt10);

  const byCommand = await json(folder, ['predict', 'vectors', '--queries', 'queries.fvecs', '--limit', '10']);
  const loaded = await loadModel('vectors', { folder });
  expect((await loaded.predict(rowsIn(QUERIES, 16))).flat()).toEqual(
    readCsv(byCommand.files.predictions).map(({ id, distance }) => ({
      id,
      distance: expect.closeTo(Number(distance), 5),
    })),
  );
  await expect(loaded.predict([0.5])).rejects.toThrow('Item 0: expected a vector');

  expect((await json(folder, ['predict', 'vectors', '--data', 'new.jsonl', '--add'])).published).toMatchObject({
    version: 2,
    promoted: true,
  });
  const found = readCsv(
    (await json(folder, ['predict', 'vectors', '--queries', 'queries.fvecs', '--rerank', '100', '--limit', '2'])).files
      .predictions,
  );
  const [index, query] = [await VectorIndex.open({ folder, exact: true }), rowsIn(QUERIES, 16)[0]];
  const own = index.search(query, { rerank: 100, limit: 2 });
  expect([index.size, own[0], found[0].id]).toEqual([
    3040,
    { id: '=new 0', distance: expect.closeTo(0, 6) },
    "'=new 0",
  ]);
  expect([own[1].distance, Number(found[1].distance)]).toEqual(
    new Array(2).fill(expect.closeTo(1 - cosine(query, data[nearest[0]]), 5)),
  );
  expect(() => index.search([1, 2])).toThrow('16 finite numbers');
  await expect(VectorIndex.open({ folder: join(folder, 'other') })).rejects.toThrow(/no model named vectors/);
});

it('searches for a recall in portions, and replaces, removes and allows ids', async () => {
  const [data, queries] = [rowsIn(DATA, 16), rowsIn(QUERIES, 16)];
  // Each file is a shard, and the two together pass a megabyte.
  const more = simulateVectors(9000, 16, 3);
  const gone = plainNearest(data, queries[0])[0].row;
  const folder = await folderWithDev({
    'data.fvecs': DATA,
    'queries.fvecs': QUERIES,
    'new.jsonl': JSON.stringify({ id: 7, vector: queries[1] }),
    'gone.txt': `${gone}`,
    'allowed.txt': `${gone}\n7\n11`,
    'more.fvecs': more,
  });
  const flags = ['--search-memory', '1'];
  // With one codeword, a code says nothing, so rotations cannot win.
  const sizes = ['--V', '16', '--M', '4', '--subquantizer-clusters', '1'];
  const run = ['run', 'vectors', '--data', 'data.fvecs', '--data', 'more.fvecs', ...sizes, ...flags];
  const { details, best, published } = await json(folder, run);
  expect([best, published.promoted, details.recalls.length]).toEqual(['lists', true, 6]);
  for (const { asked, found } of details.recalls) expect(found).toBeGreaterThanOrEqual(asked);

  const search = ['predict', 'vectors', '--queries', 'queries.fvecs', '--limit', '3', '--recall', '1', ...flags];
  const changed = await json(folder, [...search, '--data', 'new.jsonl', '--add', '--remove', 'gone.txt']);
  expect(changed).toMatchObject({
    published: { version: 2, promoted: true },
    details: { added: 1, replaced: 1, removed: 1, size: 11_999 },
    stages: expect.arrayContaining([expect.objectContaining({ step: 'gather' })]),
  });
  const held = [...data.with(7, queries[1]), ...rowsIn(more, 16)];
  const nearest = queries.map((query) =>
    plainNearest(held, query)
      .map(({ row }) => String(row))
      .filter((id) => id !== String(gone)),
  );
  const idsFound = ({ files }) => readCsv(files.predictions).map(({ id }) => id);
  expect(idsFound(changed)).toEqual(nearest.flatMap((ids) => ids.slice(0, 3)));
  expect(idsFound(await json(folder, [...search, '--allow', 'allowed.txt']))).toEqual(
    nearest.flatMap((ids) => ids.filter((id) => id === '7' || id === '11')),
  );

  const server = await startServe(folder);
  onTestFinished(server.stop);
  const ask = async (settings) =>
    (await server.predict('vectors', { instances: [{ vector: queries[1], ...settings }] })).body;
  expect((await ask({ limit: 1, recall: 0.95 })).predictions).toEqual([[{ id: '7', distance: 0 }]]);
  expect((await server.predict('vectors', { instances: [queries[1]], recall: 0.95 })).body).toEqual({
    error: '"recall" has no effect there. Give it inside each instance: {"vector": …, "recall": …}.',
  });
  expect((await ask({ recall: 95 })).error).toMatch(/^instances\[0\]\.recall: /);
});

it("names the best model without the test's queries, even where it then fails on those", async () => {
  // No search finds this row first, so LOPQ cannot beat the baseline on the test.
  const { row } = plainNearest(rowsIn(DATA, 16), rowsIn(QUERIES, 16)[0]).at(-1);
  const folder = folderWith({
    'data.fvecs': DATA,
    'query.jsonl': JSON.stringify(rowsIn(QUERIES, 16)[0]),
    'truth.jsonl': `[${row}]`,
  });
  const sizes = ['--V', '32', '--M', '8', '--subquantizer-clusters', '4'];
  const test = ['--queries', 'query.jsonl', '--ground-truth', 'truth.jsonl'];
  const { best, details, published } = await json(folder, [
    'run',
    'vectors',
    '--data',
    'data.fvecs',
    ...test,
    ...sizes,
  ]);
  expect([best, details.validation.queries, published.promoted]).toEqual(['lopq', 150, false]);
});

it.each([
  [['--M', '5'], /--M 5: expected an even number/],
  [['--steps', '0,2'], /skips the rotations/],
  [['--queries', 'other.fvecs'], /other.fvecs: its vectors have 8 dimensions, where those of data.fvecs have 16/],
])('refuses %s before training', async (flags, message) => {
  const folder = folderWith({ 'data.fvecs': DATA, 'other.fvecs': simulateVectors(3, 8, 1) });
  expect(await refusal(folder, ['run', 'vectors', '--data', 'data.fvecs', ...flags])).toMatch(message);
});
