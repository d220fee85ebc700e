import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { DefaultLogger, NativeConnection, Runtime, Worker } from '@temporalio/worker';
import { startDevServer } from '../dist/infra/dev-server.js';
import { findTemporal } from '../dist/infra/engines.js';
import { connectClient, localCluster } from '../dist/lib/client/cluster.js';
import { headrace, peer, race, realData, runParts, scratch, spanOf, stepsOfRun } from './harness.js';

const here = (path) => fileURLToPath(new URL(path, import.meta.url));
const server = await startDevServer({ executable: await findTemporal(false, console.log), folder: scratch() });
const [client, env] = [await connectClient(localCluster(server.address)), { TEMPORAL_ADDRESS: server.address }];

/** The two numbers of steps that a slope is taken between. */
const SIZES = { inProcess: [100, 600], default: [10, 40] };
const inMs = (seconds) => (1000 * seconds).toFixed(1);

function squaresProject() {
  const folder = scratch();
  cpSync(here('project'), folder, { recursive: true });
  return folder;
}

const squares = (folder, ...flags) => headrace(['run', 'squares', ...flags], { folder, env });

/** Answers with how to stop it. */
async function startWorker(folder, pool, core) {
  const pinned = core === undefined ? [] : ['taskset', '-c', `${core}`];
  const [program, ...args] = [...pinned, process.execPath, here('../dist/cli/main.js'), 'worker', '--pool', pool];
  const worker = spawn(program, args, { cwd: folder, env: { ...process.env, ...env, HEADRACE_HOME: '' } });
  await new Promise((ready) => worker.stderr.on('data', (text) => text.includes('"Ready"') && ready()));
  return () => worker.kill() && once(worker, 'exit');
}

/** The events of a workflow's history, and of its children's. */
async function historyLengths(workflowId) {
  const { events } = await client.workflow.getHandle(workflowId).fetchHistory();
  const lengths = [events.length];
  for (const { childWorkflowExecutionStartedEventAttributes: child } of events) {
    if (child)
      lengths.push((await client.workflow.getHandle(child.workflowExecution.workflowId).describe()).historyLength);
  }
  return lengths;
}

await runParts({
  async fanOut() {
    for (const flags of [
      ['--items', 100_000],
      ['--items', 10_000, '--batch', 1],
    ]) {
      const { runId, steps, details } = await squares(squaresProject(), ...flags);
      const lengths = await historyLengths(runId);
      console.log(
        `${flags.join(' ')}: ${steps.ran} steps in ${details.seconds.toFixed(0)} s, ${lengths.length} histories of at most ${Math.max(...lengths)} events`,
      );
    }
  },

  /** What one more step costs: the slope between two sizes, on every side. Both workers stay up, as on a cluster. */
  async overhead() {
    const [small, large] = SIZES.inProcess;
    const slopeOf = (seconds) => async () => ((await seconds(large)) - (await seconds(small))) / (large - small);
    Runtime.install({ logger: new DefaultLogger('ERROR') });
    // Every item is new, so that each step misses the cache and then adds to it.
    let taken = 0;
    const newItems = (items) => ['--items', items, '--first', (taken += items) - items];
    const connection = await NativeConnection.connect({ address: server.address });
    const options = {
      connection,
      taskQueue: 'bare',
      workflowsPath: here('peers/bare-workflow.js'),
      activities: { square: async (n) => n * n },
    };
    const [folder, worker] = [squaresProject(), await Worker.create(options)];
    const stop = await startWorker(folder, 'io');
    const [ours, theirs] = await worker.runUntil(
      race(
        5,
        slopeOf(async (items) => (await squares(folder, ...newItems(items), '--batch', 1)).details.seconds),
        slopeOf((items) =>
          client.workflow.execute('bare', { workflowId: `${Date.now()}`, taskQueue: 'bare', args: [items] }),
        ),
      ),
    );
    await stop();
    await connection.close();
    console.log(
      `Milliseconds a step: ${inMs(ours)}; a bare activity ${inMs(theirs)}; ratio ${(ours / theirs).toFixed(2)}`,
    );
  },

  dagster() {
    const { version, ...seconds } = peer('steps-dagster', scratch(), JSON.stringify(SIZES));
    console.log(
      `Milliseconds a step in Dagster ${version}: ${inMs(seconds.default)}, or ${inMs(seconds.inProcess)} in one process`,
    );
  },

  /** Each worker is pinned to a core. The server and the io pool share those cores. */
  async workers() {
    for (const count of [1, 2]) {
      const folder = scratch();
      writeFileSync(join(folder, 'temporal.config.ts'), `export default { server: { taskQueue: 'of-${count}' } };`);
      const stops = await Promise.all([
        startWorker(folder, 'io'),
        ...Array.from({ length: count }, (_, core) => startWorker(folder, 'cpu', core)),
      ]);
      const run = await headrace(
        ['run', 'taxi', '--trips', realData('taxi/uber-2014'), '--models', 'forest', '--trees', 300],
        { folder, env },
      );
      const stages = await Promise.all(['validate', 'train'].map(async (name) => (await stepsOfRun(run, name)).steps));
      const [seconds, longest] = [
        spanOf(stages[0]) + spanOf(stages[1]),
        Math.max(...stages.flat().map(({ milliseconds }) => milliseconds)) / 1000,
      ];
      console.log(
        `${count} single-core workers: training ${seconds.toFixed(1)} s in ${stages.map(({ length }) => length).join(' + ')} steps of up to ${longest.toFixed(1)} s; the run ${run.seconds.toFixed(1)} s`,
      );
      await Promise.all(stops.map((stop) => stop()));
    }
  },
}).finally(() => server.process.kill());
await client.connection.close();
