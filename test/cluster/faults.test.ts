// `npm run faults` runs sixty: every kind in every pipeline. FAULTS sets their number, and FAULT_SEED the first one's seed.
import { readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { beforeAll, describe, expect, it } from 'vitest';
import { connectClient, localCluster } from '../../lib/client/cluster.ts';
import { createRandom } from '../../lib/ml/random.ts';
import { Registry } from '../../lib/registry/registry.ts';
import { RunLog } from '../../lib/runs/log.ts';
import { S3Store } from '../../lib/store/s3.ts';
import { CASES } from '../pipelines/cases.ts';
import { headrace, json, processes, spawnCli, until } from '../support/cli.ts';
import { startCluster } from '../support/cluster.ts';
import { folderWith } from '../support/files.ts';
import { serveHttp } from '../support/http-server.ts';
import { FAULTS } from './faults.ts';
import { startProxy } from './proxy.ts';

const [COUNT, FIRST] = [Number(process.env.FAULTS ?? 2), Number(process.env.FAULT_SEED ?? 0)];
const LANES = COUNT > 10 ? 3 : 1;
const ACTIVITY_STARTED = 2;
const NEEDS_GPU_POOL = ['air', 'traces'];

/** A pipeline's case, with the last of its input files at an address. */
async function inputsOf(name) {
  const all = await CASES[name].files();
  const [local, remote] = Object.keys(all).filter((path) => path.startsWith('in/'));
  const { [remote]: served, ...files } = all;
  const command = (url) => [
    ...['run', name],
    ...CASES[name].run.flatMap((arg) => (arg === 'in' ? [arg, `${url}/${basename(remote)}`] : arg)),
  ];
  return { files, localInput: all[local], served: Buffer.from(served), command };
}

const faultFree = {};

async function runWithoutFault(name, onTestFinished) {
  const { files, served, command } = await inputsOf(name);
  const { url } = await serveHttp((_, response) => response.end(served), onTestFinished);
  const { steps, files: saved } = await json(folderWith(files), command(url));
  return { steps: steps.ran, predictions: readFileSync(saved.predictions, 'utf8') };
}

async function trial(cluster, seed, name, kind, onTestFinished) {
  const [random, fault] = [createRandom(seed), FAULTS[kind]];
  const expected = await (faultFree[name] ??= runWithoutFault(name, onTestFinished));
  const { files, localInput, served, command } = await inputsOf(name);
  const proxy = await startProxy(cluster.env.AWS_ENDPOINT_URL);
  const client = await connectClient(localCluster(cluster.env.TEMPORAL_ADDRESS));
  const config = { 'temporal.config.ts': `export default { server: { taskQueue: 'trial-${seed}' } };` };
  const env = { ...cluster.env, AWS_ENDPOINT_URL: proxy.url, HEADRACE_STORE: `s3://test/trial-${seed}` };
  const [folder, home, workers] = [folderWith({ ...files, ...config }), folderWith(config), {}];
  const scratch = join(home, '.headrace/scratch');
  const startWorker = async (pool) =>
    (workers[pool] = await cluster.startWorker(pool, env, { folder: pool === 'io' ? folderWith(config) : home }));
  const computeProcesses = () =>
    processes().filter(({ parent }) => [workers.cpu, workers.gpu].some((worker) => worker?.child.pid === parent));
  const download = { cuts: 0 };
  const { url } = await serveHttp((_, response) => {
    response.writeHead(200, { 'content-length': served.length });
    if (download.cuts-- > 0) response.write(served.subarray(0, random() * served.length), () => response.destroy());
    else response.end(served);
  }, onTestFinished);

  // Not through the environment, which the clusters' trials share.
  const {
    AWS_ENDPOINT_URL: endpoint,
    AWS_ACCESS_KEY_ID: accessKeyId,
    AWS_SECRET_ACCESS_KEY: secretAccessKey,
  } = cluster.env;
  const s3 = { endpoint, credentials: { accessKeyId, secretAccessKey }, region: 'us-east-1', forcePathStyle: true };
  const store = new S3Store(env.HEADRACE_STORE, s3);
  const parts = {
    cluster,
    client,
    workers,
    startWorker,
    computeProcesses,
    proxy,
    store,
    scratch,
    download,
    localInput,
  };
  await fault.prepare?.({ ...parts, random, onTestFinished });
  onTestFinished(() => Promise.all([proxy.stop(), client.connection.close(), cluster.stopWorkers()]));
  for (const pool of ['io', 'cpu', ...(NEEDS_GPU_POOL.includes(name) ? ['gpu'] : [])]) await startWorker(pool);
  const running = spawnCli(folder, [...command(url), '--out', 'out'], env);
  const [, runId] = await running.prints(/^Run (\S+)/m);
  const steps = fault.inject ? 1 + Math.floor(0.6 * expected.steps * random()) : 0;
  await until(async () => (await store.list(`runs/${runId}/steps/`)).length >= steps);

  let [ended, recovery, watching] = [false, undefined, true];
  const outcome = running.ended.finally(() => (ended = true));
  const watcher = (async () => {
    for (; watching; await sleep(100)) {
      const [pointer, version] = [
        await store.has(`models/${name}/current.json`),
        await new Registry(store).current(name),
      ];
      if (pointer) expect(version?.metrics.baseline[version.measure.name]).toBeGreaterThan(0);
    }
  })();
  const started = async (pool) =>
    (await client.workflow.getHandle(runId).describe()).raw.pendingActivities.filter(
      ({ state, activityOptions }) => state === ACTIVITY_STARTED && activityOptions.taskQueue.name.endsWith(pool),
    );
  /** The first of these pools in which one step stays under way for a while, as it does once its process is stopped. */
  const holdsAStep = async (pools) => {
    for (const pool of pools) {
      const [first] = await started(pool);
      if (
        first &&
        (await sleep(1500, true)) &&
        (await started(pool)).some(({ activityId }) => activityId === first.activityId)
      )
        return pool;
    }
  };
  const timeRecovery = async (pool) => {
    const [killed, lost] = [Date.now(), (await started(pool)).map(({ activityId }) => activityId)];
    const isWaiting = ({ activityId, attempt, state }) =>
      lost.includes(activityId) && !(attempt > 1 && state === ACTIVITY_STARTED);
    await until(
      async () => ended || !(await client.workflow.getHandle(runId).describe()).raw.pendingActivities.some(isWaiting),
    );
    recovery = (Date.now() - killed) / 1000;
  };
  const children = computeProcesses();
  await fault.inject?.({ ...parts, random, folder, runId, env, holdsAStep, timeRecovery });

  const { code, stderr } = await outcome;
  expect({ code, stderr }).toMatchObject(fault.outcome);
  expect((await new RunLog(store).get(runId)).status).toBe(fault.status ?? 'completed');
  if (fault.status) expect(await headrace(folder, ['resume', runId], env)).toMatchObject({ code: 0 });
  watching = false;
  await watcher;
  expect(readFileSync(join(folder, 'out/predictions.csv'), 'utf8')).toBe(expected.predictions);
  expect([(await new Registry(store).versions(name)).length, (recovery ?? 0) < 30]).toEqual([1, true]);

  children.push(...computeProcesses());
  for (const { child } of Object.values(workers)) child.kill('SIGTERM');
  expect(
    (await Promise.all(Object.values(workers).map((worker) => worker.ended))).map((worker) => worker.code),
  ).toEqual(Object.keys(workers).map(() => 0));
  await until(() => !processes().some(({ pid }) => children.some((child) => child.pid === pid)));
  const retried = (await new RunLog(store).stepsOf(runId)).filter(({ attempt }) => attempt > 1).length;
  if (fault.costsAnAttempt) expect(stderr.includes('Retrying') || retried > 0).toBe(true);
  if (LANES > 1)
    console.log(
      `Fault ${seed}, ${name}, ${kind}: ${code === 0 ? 'finished' : 'resumed'}, ${retried} steps retried${recovery ? `, running again after ${recovery.toFixed(1)} s` : ''}`,
    );
}

describe.concurrent.each([...Array(LANES).keys()])('cluster %d', (lane) => {
  let cluster;
  beforeAll(async () => {
    cluster = await startCluster();
    return cluster.stop;
  });
  const [kinds, names] = [Object.keys(FAULTS), Object.keys(CASES)];
  for (let seed = FIRST + lane; seed < FIRST + COUNT; seed += LANES) {
    const kind = kinds[seed % kinds.length];
    const name = names[(seed + Math.floor(seed / kinds.length)) % names.length];
    it.sequential(
      `ends with the fault-free predictions after fault ${seed}, in ${name}: ${kind}`,
      ({ onTestFinished }) => trial(cluster, seed, name, kind, onTestFinished),
      300_000,
    );
  }
});
