// `npm run faults` runs fifty. FAULTS sets their number, and FAULT_SEED the first one's seed.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { S3Client } from '@aws-sdk/client-s3';
import { beforeAll, describe, expect, it } from 'vitest';
import { connectClient, localCluster } from '../../lib/client/cluster.ts';
import { createRandom } from '../../lib/ml/random.ts';
import { Registry } from '../../lib/registry/registry.ts';
import { RunLog } from '../../lib/runs/log.ts';
import { S3Store } from '../../lib/store/s3.ts';
import { headrace, json, processes, spawnCli, until } from '../support/cli.ts';
import { startCluster } from '../support/cluster.ts';
import { folderWith } from '../support/files.ts';
import { serveHttp } from '../support/http-server.ts';
import { tripsCsv } from '../taxi/city.ts';
import { FAULTS, mountScratch } from './faults.ts';
import { startProxy } from './proxy.ts';

const [COUNT, FIRST] = [Number(process.env.FAULTS ?? 4), Number(process.env.FAULT_SEED ?? 0)];
const LANES = COUNT > 10 ? 3 : 1;
const [APRIL, MAY] = [
  tripsCsv('2014-04-01 00:00', '2014-05-01 00:00'),
  tripsCsv('2014-05-01 00:00', '2014-06-01 00:00'),
];
const command = (may) => ['run', 'taxi', '--trips', 'april.csv', may, '--rounds', '60'];
const ACTIVITY_STARTED = 2;

let expected;
beforeAll(async () => {
  expected = readFileSync(
    (await json(folderWith({ 'april.csv': APRIL, 'may.csv': MAY }), command('may.csv'))).files.predictions,
    'utf8',
  );
});

async function trial(cluster, seed, kind, onTestFinished) {
  const random = createRandom(seed);
  const proxy = await startProxy(cluster.env.AWS_ENDPOINT_URL);
  const client = await connectClient(localCluster(cluster.env.TEMPORAL_ADDRESS));
  const config = { 'temporal.config.ts': `export default { server: { taskQueue: 'trial-${seed}' } };` };
  const env = { ...cluster.env, AWS_ENDPOINT_URL: proxy.url, HEADRACE_STORE: `s3://test/trial-${seed}` };
  const [folder, home, workers] = [folderWith({ 'april.csv': APRIL, ...config }), folderWith(config), {}];
  const scratch = join(home, '.headrace/scratch');
  if (kind === 'fill the scratch disk') onTestFinished(mountScratch(scratch));
  onTestFinished(() => Promise.all([proxy.stop(), client.connection.close(), cluster.stopWorkers()]));
  const startWorker = async (pool) =>
    (workers[pool] = await cluster.startWorker(pool, env, { folder: pool === 'cpu' ? home : folderWith(config) }));
  await Promise.all(['io', 'cpu'].map(startWorker));
  let cuts = kind === 'cut a download short' ? 1 + Math.floor(2 * random()) : 0;
  const { url } = await serveHttp((_, response) => {
    response.writeHead(200, { 'content-length': MAY.length });
    if (cuts-- > 0) response.write(MAY.slice(0, random() * MAY.length), () => response.destroy());
    else response.end(MAY);
  }, onTestFinished);

  // Not through the environment, which the clusters' trials share.
  const {
    AWS_ENDPOINT_URL: endpoint,
    AWS_ACCESS_KEY_ID: accessKeyId,
    AWS_SECRET_ACCESS_KEY: secretAccessKey,
  } = cluster.env;
  const s3 = { endpoint, credentials: { accessKeyId, secretAccessKey }, region: 'us-east-1', forcePathStyle: true };
  const store = new S3Store(env.HEADRACE_STORE, new S3Client(s3));
  const running = spawnCli(folder, [...command(`${url}/may.csv`), '--out', 'out'], env);
  const [, runId] = await running.prints(/^Run (\S+)/m);
  const steps = 1 + Math.floor(10 * random());
  await until(async () => (await store.list(`runs/${runId}/steps/`)).length >= steps);

  let [ended, recovery, watching] = [false, undefined, true];
  const outcome = running.ended.finally(() => (ended = true));
  const watcher = (async () => {
    for (; watching; await sleep(100)) {
      const [pointer, version] = [
        await store.has('models/taxi/current.json'),
        await new Registry(store).current('taxi'),
      ];
      if (pointer) expect(version?.metrics.baseline.rmse).toBeGreaterThan(0);
    }
  })();
  const timeRecovery = async () => {
    const [started, pending] = [
      Date.now(),
      async () => (await client.workflow.getHandle(runId).describe()).raw.pendingActivities,
    ];
    const lost = (await pending())
      .filter(({ state }) => state === ACTIVITY_STARTED)
      .map(({ activityId }) => activityId);
    await until(
      async () =>
        ended ||
        (await pending()).every(
          ({ activityId, attempt, state }) => !lost.includes(activityId) || (attempt > 1 && state === ACTIVITY_STARTED),
        ),
    );
    recovery = (Date.now() - started) / 1000;
  };
  const children = processes().filter(({ parent }) => parent === workers.cpu.child.pid);
  await FAULTS[kind]({
    cluster,
    workers,
    startWorker,
    proxy,
    store,
    scratch,
    random,
    folder,
    runId,
    env,
    timeRecovery,
  });

  const { code, stderr } = await outcome;
  if (code !== 0) {
    expect(stderr).toMatch(/^Error: .+\nTo go on from there: headrace resume \S+\n$/m);
    if (kind === 'cancel') expect((await new RunLog(store).get(runId)).status).toBe('cancelled');
    expect(await headrace(folder, ['resume', runId], env)).toMatchObject({ code: 0 });
  }
  watching = false;
  await watcher;
  expect(readFileSync(join(folder, 'out/predictions.csv'), 'utf8')).toBe(expected);
  expect([(await new Registry(store).versions('taxi')).length, (recovery ?? 0) < 30]).toEqual([1, true]);

  children.push(...processes().filter(({ parent }) => parent === workers.cpu.child.pid));
  for (const { child } of Object.values(workers)) child.kill('SIGTERM');
  expect(
    (await Promise.all(Object.values(workers).map((worker) => worker.ended))).map((worker) => worker.code),
  ).toEqual([0, 0]);
  await until(() => !processes().some(({ pid }) => children.some((child) => child.pid === pid)));
  const retried = (await new RunLog(store).stepsOf(runId)).filter(({ attempt }) => attempt > 1).length;
  if (LANES > 1)
    console.log(
      `Fault ${seed}, ${kind}: ${code === 0 ? 'finished' : 'resumed'}, ${retried} steps retried${recovery ? `, running again after ${recovery.toFixed(1)} s` : ''}`,
    );
}

describe.concurrent.each([...Array(LANES).keys()])('cluster %d', (lane) => {
  let cluster;
  beforeAll(async () => {
    cluster = await startCluster();
    return cluster.stop;
  });
  const kinds = Object.keys(FAULTS);
  // Each cluster takes every kind in turn.
  for (let seed = FIRST + lane; seed < FIRST + COUNT; seed += LANES) {
    const kind = kinds[(Math.floor(seed / LANES) + 3 * (seed % LANES)) % kinds.length];
    it.sequential(
      `ends with the fault-free predictions after fault ${seed}: ${kind}`,
      ({ onTestFinished }) => trial(cluster, seed, kind, onTestFinished),
      300_000,
    );
  }
});
