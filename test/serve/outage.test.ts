import { spawn } from 'node:child_process';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, it, onTestFinished } from 'vitest';
import { Registry } from '../../lib/registry/registry.ts';
import { S3Store } from '../../lib/store/s3.ts';
import { processes, start, until } from '../support/cli.ts';
import { folderWith, ROOT } from '../support/files.ts';
import { startS3 } from '../support/s3-server.ts';
import { clientOf, startServe } from '../support/serve.ts';
import { addVersion, FILES } from './project.ts';

/** `npm run faults` makes it 30 seconds. */
const OUTAGE_MS = 1000 * Number(process.env.OUTAGE_SECONDS ?? 4);
const PROMOTIONS = 20;

it('loses no request to twenty promotions, nor while S3 is stopped', async () => {
  const s3 = await startS3(folderWith());
  onTestFinished(s3.stop);
  const { AWS_ENDPOINT_URL: endpoint, AWS_ACCESS_KEY_ID: accessKeyId, AWS_SECRET_ACCESS_KEY: secretAccessKey } = s3.env;
  const store = new S3Store('s3://test/store', {
    endpoint,
    forcePathStyle: true,
    credentials: { accessKeyId, secretAccessKey },
  });
  const registry = new Registry(store);
  const promote = async (name, version) => {
    await addVersion(store, name, version);
    await registry.promote(name, version);
  };
  for (const name of ['scale', 'total']) await promote(name, 1);
  const env = { ...s3.env, HEADRACE_STORE: store.location };
  const server = await startServe(folderWith(FILES), [], env);
  onTestFinished(server.stop);
  const load = spawn(process.execPath, [join(ROOT, 'test/serve/load.js'), server.url], {
    stdio: ['pipe', 'pipe', 'inherit'],
  });
  onTestFinished(() => void load.kill());
  const health = async () => (await server.ask('/healthz')).body;
  const isServed = async (name, version) =>
    (await health()).models.some((own) => own.name === name && own.version === version);

  for (let version = 2; version <= PROMOTIONS; version++) {
    await promote('scale', version);
    await until(() => isServed('scale', version));
  }
  await promote('total', 2);
  await until(() => isServed('total', 2));

  // The forecaster's processes die too, so their successors must load it without the store.
  s3.process.kill('SIGSTOP');
  const runners = processes().filter((own) => own.parent === server.child.pid && own.command.includes('predictor'));
  // All are frozen first, so that they die together, and no request begins its one retry in a process that is about to.
  for (const signal of ['SIGSTOP', 'SIGKILL']) for (const { pid } of runners) process.kill(pid, signal);
  const late = start(folderWith(FILES), ['serve', '--port', '0'], env);
  const [, lateUrl] = await late.prints(/Console +(\S+)\/\n/);
  await Promise.all([sleep(OUTAGE_MS), late.prints(/The server waits for it/)]);
  expect(await clientOf(lateUrl).ask('/healthz')).toMatchObject({ status: 503, body: { status: 'starting' } });
  late.child.kill('SIGKILL');
  await until(async () => (await health()).status === 'degraded');
  expect((await health()).store).toContain('has not answered');
  expect((await server.predict('total', { inputs: {} })).body.outputs).toEqual([{ of: 'all', predicted: 200 }]);
  expect((await server.ask('/v1/models')).body.models).toEqual(['scale', 'total']);
  s3.process.kill('SIGCONT');

  await registry.promote('scale', 3);
  await until(async () => (await isServed('scale', 3)) && (await health()).status === 'ok');
  load.stdin.end();
  const outcomes = JSON.parse(await text(load.stdout));
  expect(Object.keys(outcomes).filter((outcome) => !/^(scale|total) \d+$/.test(outcome))).toEqual([]);
  expect(Object.keys(outcomes).length).toBeGreaterThan(PROMOTIONS / 2);
  expect(Math.min(outcomes[`scale ${PROMOTIONS}`], outcomes['total 2'])).toBeGreaterThan(0);
  if (process.env.OUTAGE_SECONDS) console.log(outcomes);
});
