import { execFileSync } from 'node:child_process';
import { chmodSync, readFileSync, statSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { defaultPayloadConverter } from '@temporalio/common';
import { expect, it, onTestFinished, vi } from 'vitest';
import { startDevServer } from '../../infra/dev-server.ts';
import { findTemporal } from '../../infra/engines.ts';
import { leaseServer } from '../../infra/local-server.ts';
import { startBehindStandIn } from '../../infra/stand-in.ts';
import { connectClient, localCluster } from '../../lib/client/cluster.ts';
import { follow } from '../../lib/client/follow.ts';
import { launch } from '../../lib/client/launch.ts';
import { resultIfSoon } from '../../lib/client/quick-run.ts';
import { loadSettings } from '../../lib/config/load.ts';
import { folderWith } from '../support/files.ts';

// What the server does if its UI's port is taken in the instant after it has checked that the port is free.
const LOSE_THE_PORT = `echo '{"level":"FATAL","message":"bind: address already in use"}'; exit 1`;

function scripted(script) {
  const folder = folderWith({ temporal: `#!/bin/sh\n${script}\n` });
  chmodSync(join(folder, 'temporal'), 0o755);
  return { executable: join(folder, 'temporal'), folder };
}

it('starts the server again when it loses the port of its UI', async () => {
  const real = await findTemporal(true, () => {});
  const server = await startDevServer(
    scripted(`[ -e "$0.tried" ] && exec "${real}" "$@"; touch "$0.tried"; ${LOSE_THE_PORT}`),
  );
  onTestFinished(() => void server.process.kill('SIGKILL'));
  expect((await fetch(`${server.uiUrl}/api/v1/namespaces/default`)).status).toBe(200);
});

it('gives a server that takes work before it has printed its address, and starts a run there over HTTP', async () => {
  const silent = scripted(`exec "${await findTemporal(true, () => {})}" "$@" >/dev/null`);
  const server = await startDevServer({ ...silent, forRunsOnly: true });
  onTestFinished(() => void server.process.kill('SIGKILL'));
  // To Temporal's HTTP API, an object with these two keys could also be a payload.
  const input = { metadata: { encoding: 'AAAA' }, data: 'Zürich <1>' };
  const run = { runId: 'own-predict-1', pipeline: 'own', kind: 'predict', input };
  const pools = {
    connect: () => Promise.reject(new Error('It needs the client.')),
    httpUrl: server.httpUrl,
    taskQueue: 'queue',
  };
  const start = (own) => launch(pools, own, { log: { save() {} } });
  await start(run);
  await expect(start(run)).rejects.toThrow('It needs the client.');
  await expect(start({ ...run, runId: 'large', input: 'x'.repeat(20_000) })).rejects.toThrow('It needs the client.');

  const client = await connectClient(localCluster(server.address));
  onTestFinished(() => client.connection.close());
  const handle = client.workflow.getHandle(run.runId);
  const described = await handle.describe();
  expect([described.type, described.taskQueue, await described.staticSummary()]).toEqual([
    'ownPredict',
    'queue',
    'predict own',
  ]);
  const [{ workflowExecutionStartedEventAttributes: started }] = (await handle.fetchHistory()).events;
  expect(started.input.payloads.map((payload) => defaultPayloadConverter.fromPayload(payload))).toEqual([input]);

  // Whatever the run's record says, only a workflow that has completed has a result.
  const log = { get: async () => ({ result: 'recorded' }), failuresOf: async () => [] };
  const soon = () => resultIfSoon(server.httpUrl, run.runId, { log, signal: new AbortController().signal });
  expect(await soon()).toBeUndefined();
  await handle.terminate();
  expect(await soon()).toBeUndefined();
});

it('follows a run through many long polls without a warning of a leak', async () => {
  const real = await findTemporal(true, () => {});
  const shortPolls = scripted(`exec "${real}" "$@" --dynamic-config-value 'history.longPollExpirationInterval="20ms"'`);
  const server = await startDevServer({ ...shortPolls, forRunsOnly: true });
  onTestFinished(() => void server.process.kill('SIGKILL'));
  const client = await connectClient(localCluster(server.address));
  onTestFinished(() => client.connection.close());
  const [warn, polls] = [
    vi.spyOn(process, 'emitWarning'),
    vi.spyOn(client.workflowService, 'getWorkflowExecutionHistory'),
  ];
  const [handle, stop] = [
    await client.workflow.start('own', { workflowId: 'long', taskQueue: 'idle' }),
    new AbortController(),
  ];
  const following = follow(handle, { client }, { progress() {}, notice() {}, status() {} }, stop.signal);
  await vi.waitUntil(() => polls.mock.calls.length > 15, 30_000);
  stop.abort(new Error('stopped'));
  await expect(following).rejects.toThrow('stopped');
  expect(warn).not.toHaveBeenCalled();
});

it('stops following a run whenever the signal comes: before it begins, between two calls, or with the server gone', async () => {
  const server = await startDevServer({ executable: await findTemporal(true, () => {}), folder: folderWith() });
  onTestFinished(() => void server.process.kill('SIGKILL'));
  const client = await connectClient(localCluster(server.address));
  onTestFinished(() => client.connection.close());
  const handle = await client.workflow.start('own', { workflowId: 'endless', taskQueue: 'idle' });
  const [reason, silent] = [new Error('stopped'), { progress() {}, notice() {}, status() {} }];
  await expect(follow(handle, { client }, silent, AbortSignal.abort(reason))).rejects.toBe(reason);

  const between = new AbortController();
  const result = () => Promise.resolve(between.abort(reason)).then(() => handle.result());
  await expect(follow({ ...handle, result }, { client }, silent, between.signal)).rejects.toBe(reason);

  const gone = new AbortController();
  const following = follow(handle, { client }, silent, gone.signal);
  server.process.once('exit', () => gone.abort(reason)).kill('SIGKILL');
  await expect(following).rejects.toBe(reason);

  // A call that waits for its next try fails with the connection, and throws nothing from its timer.
  const retried = handle.describe().catch((error) => error.cause.message);
  await sleep(30);
  await client.connection.close();
  expect(await retried).toMatch(/CANCELLED: Channel has been shut down/);
}, 30_000);

it.skipIf(process.platform !== 'linux')(
  'runs a program of the cache, and leaves a small file where it started from',
  () => {
    const [cache, folder] = [folderWith({ shell: readFileSync('/bin/sh') }), folderWith()];
    const [cached, size] = [join(cache, 'shell'), statSync('/bin/sh').size];
    chmodSync(cached, 0o755);
    vi.stubEnv('HEADRACE_CACHE', cache);
    onTestFinished(() => void vi.unstubAllEnvs());
    const start = (path) => ({ path, said: String(execFileSync(path, ['-c', 'echo ran'], { argv0: 'sh' })) });
    for (const _ of [1, 2]) {
      const { path, said } = startBehindStandIn(cached, folder, start);
      expect([said, dirname(path), statSync(path).size < 500]).toEqual(['ran\n', folder, true]);
    }
    expect(statSync(cached)).toMatchObject({ size, nlink: 1 });
    expect(startBehindStandIn('/bin/sh', folder, start).path).toBe('/bin/sh');
    expect(startBehindStandIn(cached, join(folder, 'absent'), start).path).toBe(cached);
  },
);

it('names the cause when the server never starts', async () => {
  await expect(startDevServer(scripted(LOSE_THE_PORT))).rejects.toThrow(/did not start: .*address already in use/);
});

it('starts the server again when it ends just after saying that it is ready', async () => {
  const real = await findTemporal(true, () => {});
  // The sixth argument is the port. The keeper's card leads nowhere, as it does once a keeper has ended.
  const endAtOnce = 'ln -s /dev/null "$home/keeper.json"; echo "Server: localhost:$6 "; sleep 0.3';
  const home = join(folderWith(), 'home');
  const { folder } = scripted(
    `[ "$1" = server ] && [ ! -e "$0.tried" ] || exec "${real}" "$@"; touch "$0.tried"; home="${home}/temporal"; ${endAtOnce}`,
  );
  vi.stubEnv('PATH', `${folder}:${process.env.PATH}`);
  onTestFinished(() => void vi.unstubAllEnvs());
  const settings = await loadSettings(folder, { HEADRACE_HOME: home, HEADRACE_OFFLINE: '1' });
  const lease = await (await leaseServer(settings, { say() {} })).lease;
  onTestFinished(lease.release);
  expect((await fetch(`${lease.uiUrl}/api/v1/namespaces/default`)).status).toBe(200);
});
