import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { afterAll, beforeAll, expect, it, onTestFinished } from 'vitest';
import { runChecks } from '../../infra/checks.ts';
import { freePort } from '../../infra/ports.ts';
import { loadSettings } from '../../lib/config/load.ts';
import { usualSlots } from '../../lib/config/slots.ts';
import { useScratch, withBoundedScratch } from '../../lib/context/scratch.ts';
import { FolderStore } from '../../lib/store/folder.ts';
import { headrace, start } from '../support/cli.ts';
import { startCluster } from '../support/cluster.ts';
import { folderWith } from '../support/files.ts';
import { serveHttp } from '../support/http-server.ts';
import { tripsCsv } from '../taxi/city.ts';

let cluster;
beforeAll(async () => {
  cluster = await startCluster();
});
afterAll(() => cluster?.stop());

it('is found by doctor, logs JSON, serves health and metrics, and finishes its step on SIGTERM', async () => {
  const port = await freePort();
  const worker = await cluster.startWorker('io,cpu', cluster.env, { flags: ['--port', `${port}`] });
  const doctor = await headrace(folderWith(), ['doctor'], cluster.env);
  expect([doctor.code, doctor.stdout]).toEqual([
    1,
    expect.stringMatching(/ok +cpu pool.*FAIL +gpu pool.*worker --pool gpu.*ok +store.*ok +device/s),
  ]);

  let held;
  const { url } = await serveHttp((_, response) => (held = response));
  const running = start(
    folderWith(),
    ['run', 'taxi', '--models', 'linear', '--trips', `${url}/a.csv`, '--json'],
    cluster.env,
  );
  await expect.poll(() => held, { timeout: 60_000 }).toBeDefined();
  const get = (path) => fetch(`http://127.0.0.1:${port}${path}`);
  expect([(await get('/healthz')).status, await (await get('/metrics')).text()]).toEqual([
    200,
    expect.stringMatching(/headrace_steps\{.*\} 1/),
  ]);

  worker.child.kill('SIGTERM');
  await expect.poll(async () => (await get('/healthz')).status).toBe(503);
  held.end(tripsCsv('2014-05-01 00:00', '2014-05-20 00:00'));
  const { code, stderr } = await worker.ended;
  const lines = stderr
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));
  expect([code, lines]).toEqual([
    0,
    expect.arrayContaining([expect.objectContaining({ level: 'info', message: 'Step done', step: 'download' })]),
  ]);
  await cluster.startWorker('io,cpu', cluster.env);
  expect((await running.ended).code).toBe(0);
});

it('has doctor find a store that ignores conditions', async () => {
  const folder = folderWith();
  const careless = Object.assign(new FolderStore(folder), {
    swap: (key, body) => careless.put(key, body).then(() => true),
  });
  process.env.TEMPORAL_ADDRESS = cluster.env.TEMPORAL_ADDRESS;
  onTestFinished(() => void delete process.env.TEMPORAL_ADDRESS);
  expect(await runChecks(await loadSettings(folder, {}), careless, console.log)).toContainEqual(
    expect.objectContaining({ name: 'store', ok: false, cure: expect.stringContaining('If-Match') }),
  );
});

it('sizes its slots from cores and memory', () => {
  expect([usualSlots(16, 64e9), usualSlots(16, 4e9), usualSlots(2, 0.5e9)]).toEqual([16, 4, 1]);
});

it('stops a step that passes the bound on scratch', async () => {
  const write = (bytes) =>
    withBoundedScratch(
      { home: folderWith(), scratchGb: 1e-6 },
      new AbortController().signal,
      async (folder, signal) => {
        writeFileSync(join(useScratch(folder), 'a'), Buffer.alloc(bytes));
        return sleep(2500, 'done', { signal }).catch(() => signal.reason.message);
      },
    );
  expect(await Promise.all([write(900), write(1100)])).toEqual(['done', expect.stringContaining('Raise scratchGb')]);
});
