import { once } from 'node:events';
import { existsSync, readdirSync, renameSync, writeFileSync } from 'node:fs';
import { request } from 'node:http';
import { availableParallelism, hostname } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { Forecasts } from '../../lib/forecasts/forecasts.ts';
import { Registry } from '../../lib/registry/registry.ts';
import { checkAccess, guardOf } from '../../lib/serving/access.ts';
import { Artifacts, artifactKey } from '../../lib/store/artifacts.ts';
import { FolderStore } from '../../lib/store/folder.ts';
import { processes, refusal, until } from '../support/cli.ts';
import { folderWith } from '../support/files.ts';
import { serveHttp } from '../support/http-server.ts';
import { fuzz } from '../support/openapi-client.ts';
import { edit } from '../support/project.ts';
import { startServe } from '../support/serve.ts';
import { addVersion, BRIEF, FILES, HELD, row } from './project.ts';

const folder = folderWith({ ...FILES, 'amounts.csv': 'amount\n5\n' });
const store = new FolderStore(join(folder, '.headrace/store'));
const registry = new Registry(store);
let server;

beforeAll(async () => {
  for (const pipeline of ['scale', 'pairs', 'total']) {
    for (const version of [1, 2]) await addVersion(store, pipeline, version);
    await registry.promote(pipeline, 2);
  }
  await addVersion(store, 'scale', 1, 'unapproved');
  server = await startServe(folder, ['--max-body-mb', '1', '--max-rows', '100', '--max-requests', '20']);
});
afterAll(() => server?.stop());

/** A request whose headers are sent at once, and whose body the test sends or holds back. */
function open(path: string, headers = {}, method = 'POST') {
  const outgoing = request(server.url + path, { method, headers }).on('error', () => {});
  outgoing.flushHeaders();
  onTestFinished(() => void outgoing.destroy());
  return Object.assign(outgoing, { status: once(outgoing, 'response').then(([{ statusCode }]) => statusCode, String) });
}

describe('a request', () => {
  it('gets an answer for each instance, in order, with the version that gave it', async () => {
    const instances = [
      { x: 1.5, mode: 'plain' },
      { X: '4', Mode: null, other: {} },
    ];
    expect(await server.predict('scale', { instances, signature_name: 'serving_default' })).toEqual({
      status: 200,
      body: { predictions: [{ predicted: 3 }, { predicted: 8 }], model: { name: 'scale', version: 2 } },
    });
    expect((await server.predict('scale/versions/1', `\uFEFF${JSON.stringify(row(7, 'new'))}`)).body).toEqual({
      predictions: [{ predicted: 7 }],
      model: { name: 'scale', version: 1 },
      warnings: ['"mode" has a value that training never saw in 1 row: "new".'],
    });
    expect((await server.predict('unapproved/versions/1', row(7))).body.predictions).toEqual([{ predicted: 7 }]);
    expect((await server.predict('pairs', { instances: [{ left: 9, words: ['a', 'a'] }] })).body.predictions).toEqual([
      [9, 2],
    ]);
  });

  it("may have the protocols' own fields, and is told of any other that was ignored", async () => {
    const warningsWith = async (fields) => {
      const { body } = await server.predict('scale', { ...row(7), ...fields });
      expect(body.predictions).toEqual([{ predicted: 14 }]);
      return body.warnings;
    };
    expect(await warningsWith({ id: '1', signature_name: '', parameters: {}, trace: null })).toBeUndefined();
    expect(await warningsWith({ x: 1, parameters: { top: 3 } })).toEqual([
      'These fields of the body were ignored: "x", "parameters.top".',
    ]);
  });

  it('gives a forecaster its parameters, and rows in the place of files, and writes nothing to the store', async () => {
    const before = await store.list('artifacts/');
    expect(
      (await server.predict('total', { inputs: { data: [{ amount: 1 }, { amount: 2.125 }], extraAmount: 10 } })).body,
    ).toEqual({
      outputs: [{ of: 'all', predicted: 213.125 }],
      model: { name: 'total', version: 2 },
      warnings: ['Version 2 of total was trained on simulated data.'],
    });
    expect(await store.list('artifacts/')).toEqual(before);
  });

  it.each([
    [
      'scale',
      {
        instances: [
          { x: 1, mode: 'a' },
          { x: 'many', mode: 'a' },
        ],
      },
      400,
      /^instances\[1\]: "x" must be a number/,
    ],
    [
      'scale',
      {
        instances: [
          { x: 1, mode: 'a' },
          { y: 1, mode: 'a' },
        ],
      },
      400,
      /^instances\[1\] has no field "x"/,
    ],
    ['scale', '{"instances":[{"x":1e999,"mode":null}]}', 400, /^instances\[0\]: "x" must be a number/],
    ['scale', { instances: [[1, 'a']] }, 400, /^instances\[0\] must be an object/],
    [
      'scale',
      {
        instances: [
          { x: 1, mode: null },
          { x: 1e308, mode: null },
        ],
      },
      422,
      /^instances\[1\]: .*no finite prediction/,
    ],
    ['scale', { inputs: {} }, 400, /takes a body of the form {"instances"/],
    ['scale', '{"instances":', 400, /not JSON/],
    ['scale', Buffer.from('{"instances":[{"x":1,"mode":"\xe9"}]}', 'latin1'), 400, /not UTF-8/],
    ['scale', { instances: Array(101).fill({}) }, 413, /101 rows, and the limit is 100/],
    ['scale', row(1, 'throw!'), 500, /^Version 2 of scale failed: It broke/],
    ['pairs', { instances: [{ left: 5, words: ['a', 'c'] }] }, 400, /^instances\[0\].words\[1\]: /],
    ['total', { inputs: { extraAmount: 'some' } }, 400, /^inputs.extraAmount some: expected number/],
    ['total', { inputs: { data: [{ amount: 1 }, { amount: [] }] } }, 400, /^inputs.data\[1\]: "amount" must be/],
    ['pairs', { instances: [{ left: 13, words: ['a', 'b'] }] }, 422, /^instances\[0\]: .*not finite/],
    ['total', { inputs: { nam: 1 } }, 400, /unknown field "nam". There are: data, extraAmount, address, fails\.$/],
    ['total', { inputs: {}, extraAmount: 1 }, 400, /^"extraAmount" has no effect there. Give it inside inputs\.$/],
    ['total', { inputs: {}, parameters: { extraAmount: 1 } }, 400, /^"parameters.extraAmount" has no effect there/],
    ['total', { inputs: { model: 1 } }, 400, /^inputs.model cannot be given/],
    ['total', { inputs: { force: ['sum'] } }, 400, /^inputs.force cannot be given/],
    ['scale/versions/3', row(1), 404, /scale has no version 3/],
    ['unapproved', row(1), 404, /No version of unapproved is current/],
    ['..%2Fmodels%2Fscale', row(1), 404, /There is no model named/],
  ])('to %s, case %#, is refused with its cause', async (model, body, status, message) => {
    expect(await server.predict(model, body)).toEqual({ status, body: { error: expect.stringMatching(message) } });
  });

  it('makes the server read no path, no address and no stored file', async () => {
    let asked = 0;
    const { url } = await serveHttp((_, response) => response.end(`amount\n${++asked}\n`));
    const { start } = (await registry.version('total', 1)).model;
    const sources = ['amounts.csv', [join(folder, 'amounts.csv')], [`${url}/a.csv`], `${url}/a.csv?key=1`];
    for (const inputs of [...sources.map((data) => ({ DATA: data })), { address: `${url}/a.csv` }])
      expect((await server.predict('total', { inputs })).body.error).toMatch(/reads no path and no address/);
    // What looks like a ref is a row like any other, and has no amount.
    const { body } = await server.predict('total', { inputs: { data: [{ ...start, name: 'a.csv' }] } });
    expect([asked, body.outputs]).toEqual([0, [{ of: 'all', predicted: null }]]);
  });

  it('is refused past a limit before its body has come', async () => {
    expect(await open('/v1/models/scale:predict', { 'content-length': 2 ** 20 + 1 }).status).toBe(413);
    const endless = open('/v1/models/scale:predict');
    endless.write(Buffer.alloc(2 ** 20 + 1));
    expect(await endless.status).toBe(413);
    const held = Array.from({ length: 20 }, () => open('/v1/models/scale:predict'));
    await until(async () => (await server.ask('/metrics')).body.includes('headrace_predictions_in_flight 20'));
    expect(await open('/v1/models/scale:predict').status).toBe(429);
    for (const outgoing of held) outgoing.destroy();
    await until(async () => (await server.ask('/metrics')).body.includes('headrace_predictions_in_flight 0'));
    expect((await server.ask('/metrics')).body).toContain('headrace_predictions_total{model="scale",status="429"} 1');
  });

  it("is refused under another site's name", async () => {
    for (const path of ['/', '/v1/models', '/healthz'])
      expect(await open(path, { host: 'example.com' }, 'GET').end().status).toBe(403);
    expect(await open('/v1/models', { host: 'localhost:1234' }, 'GET').end().status).toBe(200);
  });

  it('from a client generated from the OpenAPI document gets no 5xx', async () => {
    const { paths } = (await server.ask('/openapi.json')).body;
    for (const name of ['scale', 'pairs', 'total']) {
      const { example } = paths[`/v1/models/${name}:predict`].post.requestBody.content['application/json'];
      expect((await server.predict(name, example)).status, name).toBe(200);
    }
    const statuses = await fuzz(server.url, { runs: 15 });
    expect(Math.min(statuses[200], statuses[400], statuses[404])).toBeGreaterThan(20);
  });
});

it('lists the models, their versions and the latest forecasts', async () => {
  expect((await server.ask('/v1/models')).body).toEqual({ models: ['pairs', 'scale', 'total', 'unapproved'] });
  expect((await server.ask('/v1/models/scale')).body).toMatchObject({
    name: 'scale',
    ready: true,
    model_version_status: [
      {
        version: '2',
        state: 'AVAILABLE',
        status: { error_code: 'OK' },
        current: true,
        metrics: { line: { rmse: 0.5 } },
      },
      { version: '1', current: false },
    ],
  });
  for (const date of ['2025-03-02', '2025-03-01']) {
    const files = {
      'predictions.csv': `date,predicted\n${date},4\n`,
      'predictions.json': JSON.stringify([{ date, predicted: 4 }]),
    };
    await new Forecasts(store).publish({ name: 'shop', date, version: 3, warnings: [], dataAgeDays: 0 }, files);
  }
  expect((await server.ask('/v1/forecasts/shop.csv')).body).toBe('date,predicted\n2025-03-02,4\n');
  expect((await server.ask('/v1/forecasts/shop')).body).toMatchObject({
    date: '2025-03-02',
    model: { name: 'shop', version: 3 },
    outputs: [{ date: '2025-03-02', predicted: 4 }],
  });
});

describe('a prediction', () => {
  it.each(['spin!', 'sleep!'])(
    'that is slow (%s) holds up no other, not even those that came with it',
    async (mode) => {
      const ended = [];
      const ask = (x, own) =>
        server.predict('scale', row(x, own)).then(({ body }) => ended.push(body.predictions[0].predicted));
      const together = [ask(1), ask(2000, mode), ask(2), ask(3)];
      await sleep(100);
      for (const x of [4, 5, 6]) await ask(x);
      await Promise.all(together);
      expect([ended.pop(), ended.toSorted((a, b) => a - b)]).toEqual([4000, [2, 4, 6, 8, 10, 12]]);
    },
  );

  it("does not wait for the whole of another line's queue", async () => {
    for (const name of ['north', 'south']) {
      await addVersion(store, 'total', 1, name);
      await registry.promote(name, 1);
      await Promise.all([1, 2].map(() => server.predict(name, { inputs: { extraAmount: BRIEF } })));
    }
    const ended = [];
    const ask = (name) =>
      server.predict(name, { inputs: { extraAmount: BRIEF } }).then(({ body }) => ended.push(body.model.name));
    const queued = Array.from({ length: 18 }, () => ask('north'));
    await Promise.race(queued);
    await Promise.all([...queued, ask('south')]);
    expect(ended.indexOf('south')).toBeLessThan(14);
  });

  it('for instances is answered while forecasts fill every process that they may have', async () => {
    const held = ['total', 'north', 'south'].flatMap((name) =>
      [1, 2, 3].map(() => server.predict(name, { inputs: { extraAmount: HELD } })),
    );
    onTestFinished(() => writeFileSync(join(folder, 'release'), ''));
    const mostProcesses = Math.min(8, availableParallelism() + 2);
    await until(() => readdirSync(folder).filter((name) => name.startsWith('held-')).length === mostProcesses);
    const { body } = await server.predict('pairs', { instances: [{ left: 5, words: ['a', 'b'] }] });
    expect(body.predictions).toEqual([[5, 2]]);
    writeFileSync(join(folder, 'release'), '');
    expect((await Promise.all(held)).map(({ status }) => status)).toEqual(Array(9).fill(200));
  });

  it('that ends its thread fails alone', async () => {
    const answers = await Promise.all(
      [row(1), row(300, 'sleep!'), row(1, 'exit!'), row(2)].map((body) => server.predict('scale', body)),
    );
    expect(answers.map(({ status }) => status)).toEqual([200, 200, 500, 200]);
    expect(answers[2].body.error).toContain('exit code 3');
  });

  it('that fails leaves none of its steps to hold up the next', async () => {
    expect((await server.predict('total', { inputs: { fails: true } })).body.error).toContain('The first part is bad.');
    expect((await server.predict('total', { inputs: {} })).status).toBe(200);
  });

  it('is answered though each process that it is sent to dies before it begins', async () => {
    const runners = processes().filter((own) => own.parent === server.child.pid && own.command.includes('predictor'));
    expect(runners.length).toBeGreaterThan(1);
    for (const { pid } of runners) process.kill(pid, 'SIGSTOP');
    const answer = server.predict('total', { inputs: {} });
    for (const { pid } of runners) {
      await sleep(100);
      process.kill(pid, 'SIGKILL');
    }
    expect((await answer).body).toMatchObject({ outputs: [{ of: 'all', predicted: 200 }] });
  });

  it.each([
    ['once', 'killed-once', { predictions: [[5, 2]] }],
    ['always', 'never-written', { error: expect.stringMatching(/cannot be loaded: .* ended with SIGKILL/) }],
  ])('whose version %s dies in loading is tried again, but not for ever', async (name, killedUnless, wanted) => {
    await addVersion(store, 'pairs', 1, name, { model: { killedUnless } });
    const { body } = await server.predict(`${name}/versions/1`, { instances: [{ left: 5, words: ['a', 'b'] }] });
    expect(body).toMatchObject(wanted);
  });
});

describe('a promotion', () => {
  const health = async () => (await server.ask('/healthz')).body;

  it('of a broken version leaves the loaded one serving, and takes effect once it is mended', async () => {
    const { fitted } = await addVersion(store, 'scale', 3);
    writeFileSync(store.pathOf(artifactKey(fitted.value)), 'rubbish');
    await registry.promote('scale', 3);
    await until(async () => (await health()).status === 'degraded');
    expect((await health()).models).toContainEqual({
      name: 'scale',
      version: 2,
      error: expect.stringMatching(/^Version 3 cannot be loaded: Artifact \w+ is corrupt/),
    });
    expect((await server.predict('scale', row(1))).body.model.version).toBe(2);
    expect((await server.predict('scale/versions/3', row(1))).status).toBe(409);
    await store.delete(artifactKey(fitted.value));
    await addVersion(store, 'scale', 3);
    await until(async () => (await health()).status === 'ok');
    expect((await server.predict('scale', row(1))).body.predictions).toEqual([{ predicted: 3 }]);
  });

  it('loads the code that is on the disk, while the loaded version keeps its own', async () => {
    edit(folder, 'pipelines/scale/pipeline.ts', 'predicted: x * factor', "predicted: x * factor, code: 'new'");
    expect((await server.predict('scale', row(1))).body.predictions).toEqual([{ predicted: 3 }]);
    await addVersion(store, 'scale', 4);
    await registry.promote('scale', 4);
    await until(async () => (await server.predict('scale', row(1))).body.model.version === 4);
    expect((await server.predict('scale', row(1))).body.predictions).toEqual([{ predicted: 4, code: 'new' }]);
  });

  it('of a version that was tried first gives it the code of that moment, as trying it did', async () => {
    const ask = async (model) => (await server.predict(model, { instances: [{ left: 5, words: ['a', 'b'] }] })).body;
    edit(folder, 'pipelines/pairs/pipeline.ts', 'words.length]', 'words.length + 10]');
    await addVersion(store, 'pairs', 3);
    const answers = [await ask('pairs'), await ask('pairs/versions/1'), await ask('pairs/versions/3')];
    expect(answers.map(({ predictions }) => predictions[0][1])).toEqual([2, 2, 12]);
    edit(folder, 'pipelines/pairs/pipeline.ts', '+ 10]', '+ 20]');
    await registry.promote('pairs', 3);
    await until(async () => (await ask('pairs')).model.version === 3);
    expect((await ask('pairs')).predictions).toEqual([[5, 22]]);
  });

  it("that is slow to load holds up neither another line's nor its own successor", async () => {
    await addVersion(store, 'pairs', 4, 'pairs', { model: { seconds: 500 } });
    await registry.promote('pairs', 4);
    await until(async () => (await health()).models.some(({ loading }) => loading === 4));
    await addVersion(store, 'total', 3);
    await registry.promote('total', 3);
    await until(async () => (await server.predict('total', { inputs: {} })).body.model.version === 3);
    await addVersion(store, 'pairs', 5, 'pairs', { model: { seconds: -1 } });
    await registry.promote('pairs', 5);
    await until(async () => (await health()).models.some(({ error }) => error?.endsWith('It will not load.')));
    await registry.promote('pairs', 3);
  });

  it('is noticed where a restored store gives the same number to another version', async () => {
    await addVersion(store, 'total', 3, 'total', {
      runId: 'other',
      model: { start: await new Artifacts(store).saveBytes('7') },
    });
    await until(async () => (await server.predict('total', { inputs: {} })).body.outputs[0].predicted === 7);
  });

  it('that cannot be looked for is the fault of the store, and not of each model', async () => {
    const [models, moved] = ['models', 'moved'].map((name) => join(store.location, name));
    renameSync(models, moved);
    await until(async () => (await health()).store !== 'ok');
    const { status, models: states } = await health();
    renameSync(moved, models);
    expect([status, states.filter(({ error }) => error)]).toEqual(['degraded', []]);
    await until(async () => (await health()).store === 'ok');
  });

  it('in a new line is found by the first request for it', async () => {
    await addVersion(store, 'scale', 5, 'fresh');
    await registry.promote('fresh', 5);
    expect((await server.predict('fresh', row(1))).body.model).toEqual({ name: 'fresh', version: 5 });
  });
});

it('finishes the predictions in hand on SIGTERM, and leaves nothing behind', async () => {
  const children = processes().filter(({ parent }) => parent === server.child.pid);
  const inHand = ['sleep!', 'spin!'].map((mode) => server.predict('scale', row(700, mode)));
  await until(async () => (await server.ask('/metrics')).body.includes('headrace_predictions_in_flight 2'));
  server.child.kill('SIGTERM');
  expect((await Promise.all(inHand)).map(({ body }) => body.predictions[0].predicted)).toEqual([2800, 2800]);
  expect((await server.ended).code).toBe(0);
  await until(() => !processes().some(({ pid }) => children.some((child) => child.pid === pid)));
  const scratch = join(folder, '.headrace/scratch', hostname());
  expect(existsSync(scratch) && readdirSync(scratch)).toEqual([]);
});

describe('a token', () => {
  it('is needed on any address but loopback', async () => {
    expect(await refusal(folder, ['serve', '--host', '0.0.0.0'])).toContain('Set HEADRACE_TOKEN');
    for (const host of ['::', '192.0.2.1', 'localhost.example.com', '127.0.0.1.example.com', ''])
      expect(() => checkAccess({ host }), host).toThrow('needs a bearer token');
    const guard = guardOf({ host: '0.0.0.0', token: 'secret' });
    const statusOf = (authorization) =>
      guard({ headers: { host: 'example.com', authorization }, url: '/' }).refusal?.status;
    expect(['Bearer secret', 'Bearer secre', 'secret', 'Bearer ', undefined].map(statusOf)).toEqual([
      undefined,
      401,
      401,
      401,
      401,
    ]);
  });

  it('guards the console too, and a prediction that never ends is stopped', async () => {
    const own = folderWith(FILES);
    const ownStore = new FolderStore(join(own, '.headrace/store'));
    await addVersion(ownStore, 'scale', 1);
    await new Registry(ownStore).promote('scale', 1);
    const guarded = await startServe(own, ['--timeout-seconds', '3'], { HEADRACE_TOKEN: 'a:secret' });
    onTestFinished(guarded.stop);
    const bearer = { headers: { authorization: 'Bearer a:secret' } };
    await until(async () => (await guarded.predict('scale', row(1), bearer)).status === 200);
    const endless = guarded.predict('scale', row(1e9, 'spin!'), bearer);
    for (const path of [
      '/',
      '/console/models/scale',
      '/console/style.css',
      '/v1/models',
      '/openapi.json',
      '/metrics',
    ]) {
      const browser = { headers: { authorization: `Basic ${btoa('anyone:a:secret')}` } };
      const answers = [await guarded.ask(path), await guarded.ask(path, bearer), await guarded.ask(path, browser)];
      expect(
        answers.map(({ status }) => status),
        path,
      ).toEqual([401, 200, 200]);
    }
    expect((await guarded.predict('scale', row(1))).status).toBe(401);
    expect((await guarded.ask('/healthz')).body).toEqual({ status: 'ok' });
    expect((await endless).status).toBe(504);
    expect((await guarded.predict('scale', row(1), bearer)).status).toBe(200);
  });
});
