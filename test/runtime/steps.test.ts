import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { leaseServer } from '../../infra/local-server.ts';
import { connectClient, localCluster } from '../../lib/client/cluster.ts';
import { loadSettings } from '../../lib/config/load.ts';
import { isAlive } from '../../lib/process.ts';
import { RunLog } from '../../lib/runs/log.ts';
import { artifactKey } from '../../lib/store/artifacts.ts';
import { FolderStore } from '../../lib/store/folder.ts';
import { until } from '../support/cli.ts';
import { folderWith } from '../support/files.ts';
import { startToy } from './toy/start.ts';

let lease, client, toy, store;
beforeAll(async () => {
  lease = await (await leaseServer(await loadSettings(folderWith()), { say: console.log })).lease;
  client = await connectClient(localCluster(lease.address));
  toy = await startToy(client, lease.address, { firstDelaySeconds: 0.05 });
  store = new FolderStore(toy.settings.store);
});
afterAll(async () => {
  await toy?.stop();
  await client?.connection.close();
  await lease?.release();
});

const upTo = (length, first = 0) => Array.from({ length }, (_, index) => first + index);

it('runs only the items that it has not done before, unless forced', async () => {
  expect((await toy.run({ step: 'square', inputs: [1, 2] })).steps).toEqual({ ran: 2, cached: 0 });
  const more = await toy.run({ step: 'square', inputs: [1, 2, 3] });
  expect([more.steps, more.details.outputs]).toEqual([{ ran: 1, cached: 2 }, [1, 4, 9]]);
  const lineage = await new RunLog(store).stepsOf(more.runId);
  expect(lineage.map(({ input, output, cached }) => `${input} ${output} ${cached}`).sort()).toEqual([
    '1 1 true',
    '2 4 true',
    '3 9 false',
  ]);
  expect((await toy.run({ step: 'square', inputs: [1, 2], force: 'square' })).steps).toEqual({ ran: 2, cached: 0 });
});

it('runs a step again when its artifact has gone', async () => {
  const { details } = await toy.run({ step: 'save', inputs: ['text'] });
  await store.delete(artifactKey(details.outputs[0]));
  expect((await toy.run({ step: 'save', inputs: ['text'] })).steps.ran).toBe(1);
  expect(await store.has(artifactKey(details.outputs[0]))).toBe(true);
});

it('notices a corrupt artifact, and makes it again within the run', async () => {
  const { details } = await toy.run({ step: 'save', inputs: ['sound'] });
  await store.put(artifactKey(details.outputs[0]), Buffer.from('wrong'));
  const again = await toy.run({ step: 'saveAndRead', inputs: ['sound'] });
  expect([again.details.outputs, again.steps]).toEqual([['sound'], { ran: 2, cached: 0 }]);
});

it('batches small items, and keeps a window of activities in flight', async () => {
  const handle = await toy.start({ step: 'square', inputs: upTo(100, 100), options: { batch: 10, window: 3 } });
  await handle.result();
  let [open, most, scheduled] = [0, 0, 0];
  for (const event of (await handle.fetchHistory()).events) {
    open +=
      Number(Boolean(event.activityTaskScheduledEventAttributes)) -
      Number(Boolean(event.activityTaskCompletedEventAttributes));
    scheduled += Number(event.activityTaskScheduledEventAttributes?.activityType.name === 'toy.square');
    most = Math.max(most, open);
  }
  expect({ most, scheduled }).toEqual({ most: 3, scheduled: 10 });
});

it('moves a large fan-out into child workflows, and keeps its order', async () => {
  const inputs = upTo(1010, 1000);
  const handle = await toy.start({ step: 'square', inputs, options: { batch: 1 } });
  expect((await handle.result()).details.outputs).toEqual(inputs.map((n) => n * n));
  const { events } = await handle.fetchHistory();
  expect(events.filter((event) => event.childWorkflowExecutionCompletedEventAttributes)).toHaveLength(2);
  expect(events.length).toBeLessThan(60);
});

it('loses one attempt, and no more, when a compute process is killed', async () => {
  const inputs = [{ notes: join(folderWith(), 'notes'), how: 'crash', times: 1 }];
  expect((await toy.run({ step: 'misbehave', inputs })).details.outputs).toEqual([2]);
});

it('heartbeats while a step blocks its process, and kills that process on a cancel', async () => {
  const notes = join(folderWith(), 'notes');
  const handle = await toy.start({ step: 'misbehave', inputs: [{ notes, how: 'spin', times: 1 }] });
  await until(() => existsSync(`${notes}.alive`));
  const lastBeat = async () =>
    Number((await handle.describe()).raw.pendingActivities[0].lastHeartbeatTime?.seconds ?? 0);
  const first = await until(lastBeat);
  await until(async () => (await lastBeat()) > first);
  await handle.cancel();
  await expect(handle.result()).rejects.toMatchObject({ cause: { name: 'CancelledFailure' } });
  await until(() => !isAlive(Number(readFileSync(notes, 'utf8'))));
  expect(await new RunLog(store).get(handle.workflowId)).toMatchObject({
    status: 'cancelled',
    error: 'The run was cancelled.',
  });
});

it('refuses bad parameters from any client, with the command line’s message', async () => {
  await expect(toy.run({ step: 'square', inputs: [], seed: 'x' })).rejects.toMatchObject({
    cause: { type: 'InputError', message: '--seed x: expected number, received string.' },
  });
});
