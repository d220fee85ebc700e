import { join } from 'node:path';
import type { Client } from '@temporalio/client';
import { leaseServer } from '../../infra/local-server.ts';
import { connectClient, localCluster } from '../../lib/client/cluster.ts';
import { follow } from '../../lib/client/follow.ts';
import { launch } from '../../lib/client/launch.ts';
import { prepareRun } from '../../lib/client/new-run.ts';
import { saveFiles } from '../../lib/client/save-files.ts';
import type { Settings } from '../../lib/config/schema.ts';
import { InputError } from '../../lib/errors.ts';
import { suggest } from '../../lib/nearest.ts';
import { POOLS } from '../../lib/pools.ts';
import { type RunKind, RunLog } from '../../lib/runs/log.ts';
import type { RunResult } from '../../lib/runs/result.ts';
import { Snapshots } from '../../workers/snapshots.ts';
import { startPools } from '../../workers/start.ts';
import type { Replacements } from './project.ts';

export interface TestServer {
  client: Client;
  run(asked: { pipeline: string; kind: RunKind; params: unknown; replace: Replacements }): Promise<RunResult>;
  stop(): Promise<void>;
}

const SILENT = { progress() {}, notice() {}, status() {} };

/** Starts a local Temporal server, and all pools in this process, where a test's replacements can be called. */
export async function startTestServer(settings: Settings, overrides: Partial<Settings>): Promise<TestServer> {
  const replacements = new Map<string, Replacements>();
  const { taskQueue } = settings.server;
  const snapshots = await Snapshots.open(settings.folder, overrides);
  const lease = await (await leaseServer(settings, { forRunsOnly: true, say() {} })).lease;
  const cluster = localCluster(lease.address);
  const replacementOf = (runId: string, step: string): Replacements[string] | undefined => {
    const replace = replacements.get(runId) ?? {};
    return Object.hasOwn(replace, step) ? replace[step] : undefined;
  };
  const pools = await startPools({ settings, snapshots, pools: POOLS, taskQueue, cluster, replacementOf }).catch(
    async (error: unknown) => {
      await lease.release();
      throw error;
    },
  );
  const broken = new AbortController();
  pools.ended.catch((error: unknown) => broken.abort(error));
  void lease.ended.then(() => broken.abort(new Error("The test's Temporal server has stopped.")));
  const { artifacts } = snapshots.latest.parts;
  const client = await connectClient(cluster, artifacts.store);
  const log = new RunLog(artifacts.store);

  return {
    client,
    async run({ pipeline: name, kind, params, replace }) {
      const snapshot = await snapshots.take();
      const { pipeline } = await snapshot.check(name);
      // A misspelt name would let the real step run.
      const steps = ['download', ...[...(await snapshot.stepsOf(name)).values()].map((step) => step.name)];
      const unknown = Object.keys(replace).find((step) => !steps.includes(step));
      if (unknown) throw new InputError(`${name} has no step "${unknown}" to replace. ${suggest(unknown, steps)}`);
      const run = await prepareRun(pipeline, kind, params, { artifacts, settings, from: settings.folder });
      replacements.set(run.runId, replace);
      const own = { connect: async () => client, taskQueue, ownsPools: true, sharesCode: true };
      await launch(own, run, { pipeline, log, say() {} });
      const result = await follow(client.workflow.getHandle(run.runId), { client, log }, SILENT, broken.signal);
      return saveFiles(result, join(settings.home, 'out', run.runId), artifacts);
    },
    async stop() {
      if (!broken.signal.aborted) await pools.stop();
      await client.connection.close();
      await lease.release();
    },
  };
}
