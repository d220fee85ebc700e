// A published index in a user's program. The index is made by calling the steps' code, with no Temporal server.
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { encodePartition } from '../../activities/vectors/encode.ts';
import { extend } from '../../activities/vectors/extend.ts';
import { readIds } from '../../activities/vectors/ids.ts';
import { idsOf } from '../../activities/vectors/index/ids.ts';
import { QUANTIZER } from '../../activities/vectors/index/model.ts';
import { buildLists } from '../../activities/vectors/lists/build.ts';
import { IDS, VECTORS } from '../../activities/vectors/sources/collector.ts';
import { simd } from '../../lib/ml/algebra/simd.ts';
import { createRandom } from '../../lib/ml/random.ts';
import { Registry } from '../../lib/registry/registry.ts';
import { Artifacts } from '../../lib/store/artifacts.ts';
import { FolderStore } from '../../lib/store/folder.ts';
import { loadModel, VectorIndex } from '../../public/index.ts';
import { folderWith } from '../support/files.ts';
import { stepBench } from '../support/steps.ts';
import { dot, matrixOf, plainNearest, randomMatrix, rowsOf } from './twins.ts';

const DIMENSION = 10;
const vectorsOf = (count, seed) => rowsOf(randomMatrix(count, DIMENSION, seed));
const idsIn = (neighbours) => neighbours.map(({ id }) => id);

async function shardOf(rows, ids, coder, artifacts) {
  const vectors = await artifacts.save(VECTORS, matrixOf(rows));
  const { codes } = await encodePartition(vectors, coder, artifacts, simd);
  return { vectors, codes, rows: rows.length, ids: ids && (await artifacts.save(IDS, ids)) };
}

/** In two shards, and with no lists, as an earlier release stored it. */
async function plainModel(rows, artifacts, { metric = 'l2', ids = undefined } = {}) {
  const quantizer = await artifacts.save(QUANTIZER, {
    centroids: [1, 2].map((seed) => randomMatrix(4, DIMENSION / 2, seed)),
    codebooks: [3, 4].map((seed) => randomMatrix(16, DIMENSION / 2, seed)),
    M: 2,
  });
  const [coder, half] = [{ metric, dimension: DIMENSION, quantizer }, rows.length / 2];
  const shards = await Promise.all(
    [0, half].map((from) => shardOf(rows.slice(from, from + half), ids?.slice(from, from + half), coder, artifacts)),
  );
  return { formatVersion: 1, coder, shards, quota: 20 };
}

async function published(rows, { lists = true, recall = undefined, queries = undefined, ...options } = {}) {
  const folder = folderWith();
  const artifacts = new Artifacts(new FolderStore(join(folder, '.headrace/store')));
  const plain = { ...(await plainModel(rows, artifacts, options)), recall };
  if (queries) plain.queries = await artifacts.save(VECTORS, matrixOf(queries));
  const model = lists ? await buildLists(plain, artifacts) : plain;
  const scores = { metrics: { lopq: { r: 1 }, baseline: { r: 0 } }, measure: { name: 'r', better: 'higher' } };
  const candidate = { ...scores, best: 'lopq', simulated: false, model };
  await new Registry(artifacts.store).publish({ name: 'vectors', pipeline: 'vectors', runId: 'run', candidate });
  return { folder };
}

describe.each(['l2', 'cosine'])('by %s', (metric) => {
  it('finds the share of the true nearest that it is asked for, on queries that it has not seen', async () => {
    const [data, queries] = [vectorsOf(3000, 1), vectorsOf(150, 2)];
    const index = await VectorIndex.open(await published(data, { metric }));
    const scaled = (row) => (metric === 'l2' ? row : row.map((value) => value / Math.sqrt(dot(row, row))));
    const points = data.map(scaled);
    const truth = queries.map((query) => plainNearest(points, scaled(query)));
    for (const limit of [1, 7, 100, 500]) {
      for (const recall of [0.7, 0.95, 1]) {
        const hits = queries.flatMap((query, at) => {
          const nearest = new Set(truth[at].slice(0, limit).map(({ row }) => String(row)));
          return index.search(query, { limit, recall }).filter(({ id }) => nearest.has(id));
        });
        expect(hits.length / (150 * limit), `${limit} at ${recall}`).toBeGreaterThanOrEqual(recall);
      }
    }
    const [{ distance }] = index.search(queries[0], { limit: 1, recall: 1 });
    expect(distance).toBeCloseTo(truth[0][0].distance / (metric === 'l2' ? 1 : 2), 5);
  });
});

it('reaches the recall for queries that lie between tight clusters, unlike any vector of the index', async () => {
  const [centres, queries] = [vectorsOf(100, 3), vectorsOf(50, 2)];
  const data = vectorsOf(2000, 1).map((noise, row) => noise.map((value, at) => centres[row % 100][at] + value / 10));
  const index = await VectorIndex.open(await published(data));
  const hits = queries.flatMap((query) => {
    const farthest = plainNearest(data, query)[9].distance;
    return index.search(query, { recall: 0.95 }).filter(({ distance }) => distance <= farthest + 1e-4);
  });
  expect(hits.length / 500).toBeGreaterThanOrEqual(0.95);
});

it("raises the effort to what the user's own queries need", async () => {
  const centres = vectorsOf(100, 3).map((centre) => centre.map((value) => value / Math.sqrt(dot(centre, centre))));
  const data = vectorsOf(2000, 1).map((noise, row) => noise.map((value, at) => centres[row % 100][at] + value / 6));
  // The clusters lie on a sphere, and the queries near its middle, where every list is about as near as any other.
  const [given, unseen] = [4, 5].map((seed) => vectorsOf(200, seed).map((query) => query.map((value) => value / 20)));
  const recallWith = async (queries) => {
    const index = await VectorIndex.open(await published(data, { queries }));
    const hits = unseen.flatMap((query) => {
      const { distance: farthest } = index.search(query, { recall: 1 })[9];
      return index.search(query, { recall: 0.9 }).filter(({ distance }) => distance <= farthest);
    });
    return hits.length / 2000;
  };
  expect(await recallWith(undefined)).toBeLessThan(0.8);
  expect(await recallWith(given)).toBeGreaterThanOrEqual(0.9);
});

it('searches an index without lists for a recall, and says what is needed where it has no vectors', async () => {
  const [data, [query]] = [vectorsOf(400, 1), vectorsOf(1, 2)];
  const where = await published(data, { lists: false });
  const nearest = plainNearest(data, query).map(({ row }) => String(row));
  expect(idsIn((await VectorIndex.open(where)).search(query, { recall: 0.9 }))).toEqual(nearest.slice(0, 10));
  const light = await VectorIndex.open({ ...where, exact: false });
  expect(() => light.search(query, { recall: 0.9 })).toThrow('Open the index with { exact: true }');
  expect(idsIn(light.search(query, { allow: [nearest[399], 'unknown'] }))).toEqual([nearest[399]]);
});

it("gives loadModel the settings of each item, and else the version's own recall", async () => {
  const [data, [vector]] = [vectorsOf(200, 1), vectorsOf(1, 2)];
  const nearest = plainNearest(data, vector).map(({ row }) => String(row));
  const model = await loadModel('vectors', await published(data));
  const answers = await model.predict([{ vector, recall: 1, limit: 3 }, { vector, allow: new Set([5]) }, vector]);
  expect([idsIn(answers[0]), idsIn(answers[1]), answers[2].length]).toEqual([nearest.slice(0, 3), ['5'], 10]);
  await expect(model.predict([{ vector, recal: 1 }])).rejects.toThrow(/Item 0: .*recal/);
  await expect(model.predict([{ vector, recall: 95 }])).rejects.toThrow('Item 0.recall');
  const exact = await loadModel('vectors', await published(data, { recall: 1 }));
  expect(idsIn((await exact.predict([vector]))[0])).toEqual(nearest.slice(0, 10));
});

it('holds what a map of ids holds, through random changes, saves and reopenings', async () => {
  const [data, spare, random] = [vectorsOf(120, 1), vectorsOf(1000, 2), createRandom(1)];
  const where = await published(data);
  const held = new Map(data.map((vector, row) => [String(row), vector]));
  const someIds = (most) => Array.from({ length: 1 + random() * most }, () => String(Math.floor(random() * 160)));
  let index = await VectorIndex.open(where);
  for (let round = 0; round < 60; round++) {
    const added = someIds(4).map((id) => ({ id, vector: spare.pop() }));
    index.add(added);
    for (const { id, vector } of added) held.set(id, vector);
    const removed = someIds(3);
    expect(index.remove(removed)).toBe(removed.filter((id) => held.delete(id)).length);
    if (round % 10 < 2) await index.save();
    if (round % 20 < 2) index = await VectorIndex.open(where);

    const [query, ids, allow] = [spare.pop(), [...held.keys()], someIds(8)];
    const nearest = plainNearest([...held.values()], query).map(({ row }) => ids[row]);
    const allowed = nearest.filter((id) => allow.includes(id));
    expect(index.size).toBe(held.size);
    expect(idsIn(index.search(query, { recall: 0.999 }))).toEqual(nearest.slice(0, 10));
    expect(idsIn(index.search(query, { recall: 0.5, limit: 500 }))).toEqual(nearest);
    expect(idsIn(index.search(query, { rerank: 500, quota: 500 }))).toEqual(nearest.slice(0, 10));
    expect(idsIn(index.search(query, { recall: 0.5, allow }))).toEqual(allowed);
    expect(idsIn(index.search(query, { allow })).sort()).toEqual(allowed.sort());
    expect(idsIn(index.search(query, { limit: 500 })).sort()).toEqual(ids.sort());
  }
  expect(index.version).toBe(13);
});

it('can be emptied and filled again, and removes every row of a repeated id', async () => {
  const [data, [query]] = [vectorsOf(4, 1), vectorsOf(1, 2)];
  const where = await published(data, { ids: ['a', 'b', 'a', 'c'] });
  const index = await VectorIndex.open(where);
  expect([index.remove(['a']), index.remove(['b', 'c', 'a']), index.search(query)]).toEqual([2, 2, []]);
  await index.save();
  const empty = await VectorIndex.open(where);
  expect([empty.size, empty.search(query), empty.search(query, { recall: 0.9 })]).toEqual([0, [], []]);
  empty.add([{ id: 'd', vector: query }]);
  await empty.save();
  expect((await VectorIndex.open(where)).search(query, { recall: 0.9 })).toEqual([{ id: 'd', distance: 0 }]);
});

it('keeps a change that is made during a save, and refuses to save over a newer version', async () => {
  const where = await published(vectorsOf(10, 1));
  const [index, other] = [await VectorIndex.open(where), await VectorIndex.open(where)];
  index.remove([0, 1]);
  const saving = index.save();
  await new Promise(setImmediate);
  index.remove([2]);
  expect([await saving, (await VectorIndex.open(where)).size, index.size]).toEqual([2, 8, 7]);
  expect([await index.save(), await index.save(), (await VectorIndex.open(where)).size]).toEqual([3, 3, 7]);
  other.remove([5]);
  await expect(other.save()).rejects.toThrow('Version 1 of vectors is not the current one');
});

it('refuses bad settings, ids and vectors, and then changes nothing', async () => {
  const [index, [vector]] = [await VectorIndex.open(await published(vectorsOf(10, 1))), vectorsOf(1, 2)];
  for (const recall of [0, 95, Number.NaN, '0.9', null])
    expect(() => index.search(vector, { recall })).toThrow('recall must be a share');
  expect(() => index.search(vector, { recall: 0.9, quota: 5 })).toThrow('picks its own settings');
  expect(() => index.search(vector, { allow: '12' })).toThrow('allow takes an array or a set');
  expect(() => index.search(vector.with(0, 1e30))).toThrow('10 finite numbers');
  // JSON turns NaN into null.
  expect(() => index.add([{ id: 'a', vector: vector.with(3, null) }])).toThrow('10 finite numbers');
  expect(() => index.search(vector.with(3, null))).toThrow('10 finite numbers');
  expect(() => index.remove('12')).toThrow('remove takes an array or a set');
  expect(() => index.remove([1, undefined])).toThrow('an id must be');
  expect(() => index.add([{ id: 'a', vector }, { vector }])).toThrow('an id must be');
  expect(() => index.add([{ id: 'a', vector: [1] }])).toThrow('The vector of "a" must be 10 finite numbers');
  expect([index.size, await index.save()]).toEqual([10, 1]);
});

it('numbers new rows past those that were removed, and past ids that are numbers', async () => {
  const { artifacts, run } = await stepBench();
  const idsAfter = async (base, given, removed) => {
    const shards = [await shardOf(vectorsOf(2, 5), given, base.coder, artifacts)];
    const { model } = await run(extend, { base, shards, joins: true, removed: await artifacts.save(IDS, removed) });
    const ids = [];
    for await (const own of idsOf(model.shards, artifacts)) ids.push(...own);
    return ids.join(' ');
  };
  const numbered = await plainModel(vectorsOf(4, 1), artifacts);
  expect(await idsAfter(numbered, undefined, ['0', '3'])).toBe('1 2 4 5');
  expect(await idsAfter(numbered, ['1', '1'], [])).toBe('0 2 3 1');
  const fromOne = await plainModel(vectorsOf(4, 1), artifacts, { ids: ['1', '2', '3', '4'] });
  expect(await idsAfter(fromOne, undefined, [])).toBe('1 2 3 4 5 6');
});

it('reads ids from lines or from a column, and tells of those that the index lacks', async () => {
  const { artifacts, file, outcome } = await stepBench();
  const { shards } = await plainModel(vectorsOf(4, 1), artifacts, { ids: ['a', 'b, c', '007', 'd'] });
  const read = async (text) => {
    const files = [await file('ids.csv', text)];
    const { output, warnings } = await outcome(readIds, { files, flag: '--remove', shards });
    return [await artifacts.load(IDS, output), ...warnings];
  };
  for (const text of ['b, c\n007', 'ID\r\n"b, c"\r\n\r\n007\r\n', 'Title\nwhy;id\nold;b, c\nbad;007\n'])
    expect(await read(text)).toEqual([['b, c', '007']]);
  expect(await read('a\nz')).toEqual([['a', 'z'], 'The index lacks 1 of the 2 ids of --remove, such as "z".']);
  expect(await read('id\n')).toEqual([[], 'ids.csv holds no id, so --remove names none.']);
  await expect(read('key,why\na,old')).rejects.toThrow('name the column of ids id');
});

it('finds an id of a file however its accents are encoded, and takes the exact spelling where the index has both', async () => {
  const { artifacts, file, outcome } = await stepBench();
  const [composed, decomposed] = ['NFC', 'NFD'].map((form) => 'café.jpg'.normalize(form));
  const read = async (held, text) => {
    const { shards } = await plainModel(vectorsOf(2, 1), artifacts, { ids: held });
    const files = [await file('ids.txt', text)];
    const { output, warnings } = await outcome(readIds, { files, flag: '--remove', shards });
    return [...(await artifacts.load(IDS, output)), ...warnings];
  };
  for (const text of [composed, decomposed]) {
    for (const id of [composed, decomposed]) expect(await read([id, 'b'], text)).toEqual([id]);
    expect(await read([composed, decomposed], text)).toEqual([text]);
  }
});
