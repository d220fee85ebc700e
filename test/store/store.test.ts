import { createHash, randomBytes } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Readable } from 'node:stream';
import { afterAll, beforeAll, beforeEach, describe, expect, it } from 'vitest';
import { Registry } from '../../lib/registry/registry.ts';
import { download } from '../../lib/steps/shared.ts';
import { Artifacts, artifactKey } from '../../lib/store/artifacts.ts';
import { openStore } from '../../lib/store/open.ts';
import { folderWith } from '../support/files.ts';
import { startS3 } from '../support/s3-server.ts';
import { stepBench } from '../support/steps.ts';

let s3;
beforeAll(async () => {
  s3 = await startS3(folderWith());
  Object.assign(process.env, s3.env);
});
afterAll(() => s3?.stop());

const bytes = (text) => Buffer.from(text);
const candidate = (id, rmse) => ({
  model: { id },
  metrics: { tree: { rmse }, baseline: { rmse: 100 } },
  best: 'tree',
  measure: { name: 'rmse', better: 'lower' },
  simulated: false,
});

describe.each([
  ['a folder', () => folderWith()],
  ['S3', () => `s3://test/${randomBytes(4).toString('hex')}`],
])('a store on %s', (_, locate) => {
  let store;
  beforeEach(async () => {
    store = await openStore(locate());
  });

  it('gives back what was put, and nothing once it is deleted', async () => {
    await store.put('a/b', bytes('hello'));
    expect([await store.has('a/b'), String((await store.get('a/b')).bytes)]).toEqual([true, 'hello']);
    await store.delete('a/b');
    expect([await store.has('a/b'), await store.get('a/b'), await store.stream('a/b')]).toEqual([
      false,
      undefined,
      undefined,
    ]);
  });

  it('lists keys and folders below a prefix only', async () => {
    for (const key of ['runs/b/2', 'runs/a/1', 'runs/c', 'runs-old/3']) await store.put(key, bytes(key));
    expect((await store.list('runs/')).map(({ key, size }) => `${key} ${size}`)).toEqual([
      'runs/a/1 8',
      'runs/b/2 8',
      'runs/c 6',
    ]);
    expect([await store.folders('runs/'), await store.list('none/')]).toEqual([['a', 'b'], []]);
  });

  it('lists past a thousand keys', async () => {
    for (let page = 0; page < 21; page++) {
      await Promise.all(Array.from({ length: 50 }, (_, key) => store.put(`many/${page}-${key}`, bytes('x'))));
    }
    expect(await store.list('many/')).toHaveLength(1050);
  });

  it('lets exactly one of many racing conditional writes through', async () => {
    const race = async (tag, round) => {
      const won = await Promise.all(
        Array.from({ length: 10 }, (_, id) => store.swap('key', bytes(`${round} ${id}`), tag)),
      );
      expect(won.filter(Boolean)).toHaveLength(1);
      expect(String((await store.get('key')).bytes)).toBe(`${round} ${won.indexOf(true)}`);
    };
    await race(undefined, 'create');
    await race((await store.get('key')).tag, 'replace');
  });

  it('keeps the old bytes when a write breaks off', async () => {
    await store.put('key', bytes('old'));
    async function* broken() {
      yield Buffer.alloc(20 << 20);
      throw new Error('cut');
    }
    await expect(store.put('key', Readable.from(broken()))).rejects.toThrow('cut');
    expect(String((await store.get('key')).bytes)).toBe('old');
  });

  it('streams a file of several parts in and out, under its SHA-256', async () => {
    const content = randomBytes(40 << 20);
    const artifacts = new Artifacts(store);
    const ref = await artifacts.saveFile(join(folderWith({ big: content }), 'big'));
    expect(ref).toEqual({ sha256: createHash('sha256').update(content).digest('hex'), size: content.length });
    expect(readFileSync(await artifacts.localPath(ref, folderWith())).equals(content)).toBe(true);
  });

  it.each(['loadBytes', 'localPath'])('notices a corrupt artifact in %s, and removes it', async (read) => {
    const artifacts = new Artifacts(store);
    const ref = await artifacts.saveBytes('sound');
    await store.put(artifactKey(ref), bytes('sOund'));
    await expect(artifacts[read](ref, folderWith())).rejects.toThrow('corrupt');
    expect(await artifacts.has(ref)).toBe(false);
  });

  it('makes no second version of the same model, and keeps a loser out', async () => {
    const registry = new Registry(store);
    const request = { name: 'city', pipeline: 'toy', runId: 'a', candidate: candidate(1, 5) };
    expect(await registry.publish(request)).toMatchObject({ version: 1, promoted: true });
    expect(await registry.publish({ ...request, runId: 'b' })).toMatchObject({ version: 1, promoted: true });
    const loser = {
      ...request,
      candidate: candidate(2, 100),
      rival: { version: 1, comparison: { incomparable: 'it differs' } },
    };
    for (const _ of [1, 2]) expect(await registry.publish(loser)).toMatchObject({ version: 2, promoted: false });
    expect((await registry.current('city')).version).toBe(1);
  });
});

describe('S3 as a source', () => {
  it('reads the data files below a prefix, and sees one that changes', async () => {
    const bucket = await openStore('s3://test/source');
    for (const key of ['in/a.csv', 'in/b.csv', 'in/_SUCCESS', 'inner.csv']) await bucket.put(key, bytes(key));
    const { run, text } = await stepBench();
    expect((await run(download, 's3://test/source/in')).map(({ name }) => name)).toEqual(['a.csv', 'b.csv']);
    await bucket.put('in/a.csv', bytes('newer'));
    expect(await text((await run(download, 's3://test/source/in/a.csv'))[0])).toBe('newer');
    await expect(run(download, 's3://test/source/none')).rejects.toMatchObject({ name: 'InputError' });
  });

  it('calls a wrong key bad input', async () => {
    process.env.AWS_SECRET_ACCESS_KEY = 'wrong';
    const refused = (await openStore('s3://test/x')).get('key');
    await expect(refused).rejects.toMatchObject({
      name: 'InputError',
      message: expect.stringContaining('access denied'),
    });
    Object.assign(process.env, s3.env);
  });
});

describe.each([
  ['a folder', () => folderWith()],
  ['S3', () => `s3://test/${randomBytes(4).toString('hex')}`],
])('on %s', (_, locate) => {
  it('twenty publishers race, no version is lost, and current is always whole', async () => {
    const location = locate();
    const registry = new Registry(await openStore(location));
    const publish = async (id) => {
      const own = new Registry(await openStore(location));
      for (;;) {
        const current = await own.current('m');
        if (current) expect(current.metrics.tree.rmse).toBe(current.model.id);
        const rival = current && {
          version: current.version,
          comparison: { rows: 1, candidate: id, current: current.model.id },
        };
        if (await own.publish({ name: 'm', pipeline: 'p', runId: `r${id}`, candidate: candidate(id, id), rival }))
          return;
      }
    };
    const ids = Array.from({ length: 20 }, (_, at) => 1 + ((7 * at + 5) % 20));
    await Promise.all(ids.map(publish));
    const versions = await registry.versions('m');
    expect(versions.map(({ version }) => version)).toEqual(ids.toSorted((a, b) => a - b));
    expect([new Set(versions.map(({ model }) => model.id)).size, (await registry.current('m')).model.id]).toEqual([
      20, 1,
    ]);
  });

  it('touching a key renews its time, and keeps its bytes', async () => {
    const store = await openStore(locate());
    await store.put('a', bytes('hello'));
    const written = await store.modified('a');
    await expect
      .poll(async () => (await store.touch('a')) && (await store.modified('a')) > written, { timeout: 5000 })
      .toBe(true);
    expect([String((await store.get('a')).bytes), await store.touch('b')]).toEqual(['hello', false]);
  });
});
