import { existsSync } from 'node:fs';
import { join } from 'node:path';
import type { Cluster } from '../lib/client/cluster.ts';
import type { Settings } from '../lib/config/schema.ts';
import { memoryBytes, usualSlots } from '../lib/config/slots.ts';
import { sweepScratch } from '../lib/context/scratch.ts';
import type { Pool } from '../lib/pools.ts';
import { MemoryBudget } from '../lib/steps/memory.ts';
import { ProcessPool } from '../lib/steps/process-pool.ts';
import { poolQueue } from '../lib/steps/protocol.ts';
import { payloadStorage } from '../lib/store/payloads.ts';
import { createPoolActivities, type Resources } from './activities.ts';
import { engineLog } from './logging.ts';
import { outdatedRunSinks } from './outdated-runs.ts';
import { NativeConnection, Worker } from './sdk.bundled.ts';
import { Snapshots } from './snapshots.ts';
import { createWorkflowWorker, startBuiltInSandbox } from './workflow-worker.ts';

export interface PoolOptions {
  settings: Settings;
  /** Where runs get their code. Default: new ones, of the settings' folder. */
  snapshots?: Snapshots;
  /** That of a run which starts at once. Its workflows are bundled ahead, and it does not read the code again. */
  pipeline?: string;
  pools: readonly Pool[];
  taskQueue: string;
  /** May still be starting: the workers get ready meanwhile. */
  cluster: Cluster | Promise<Cluster>;
  /** How long running steps get to finish when the pools stop. Default: 0, so they are handed back at once. */
  graceSeconds?: number;
  /** Set where the code is being edited, so that compute processes stand ready for each new state of it. */
  isEdited?: boolean;
  replacementOf?: Resources['replacementOf'];
}

export interface RunningPools {
  /** Settles when the workers have ended, and rejects if one of them crashed. */
  ended: Promise<void>;
  /** Whether every pool is polling, and the server answers. */
  isHealthy(): Promise<boolean>;
  stop(): Promise<void>;
}

/** Runs pools in this process. The `io` pool also runs the workflows. */
export async function startPools(options: PoolOptions): Promise<RunningPools> {
  const { settings, pools, taskQueue, graceSeconds = 0 } = options;
  const log = engineLog();
  const print = (text: string): void => log.info(text.trimEnd(), { source: 'compute process' });
  const ready = Math.min(2, settings.pools.cpu);
  const processes = {
    cpu: new ProcessPool({ log: print, mostIdleBytes: 500e6, spares: options.isEdited ? ready : 0 }),
    gpu: new ProcessPool({ log: print, gpus: settings.gpus, mostIdleBytes: 3e9 }),
  };
  const resources = {
    processes,
    memory: new MemoryBudget(memoryBytes() / 2 ** 20),
    replacementOf: options.replacementOf,
  };
  const closeProcesses = (): Promise<unknown> => Promise.all([processes.cpu.close(), processes.gpu.close()]);
  const isBuiltIn = options.pipeline && !existsSync(join(settings.folder, 'pipelines', options.pipeline));
  const started = isBuiltIn ? startBuiltInSandbox() : undefined;
  try {
    // A command's own start keeps two cores busy, and its steps may all come from the cache.
    if (pools.includes('cpu')) processes.cpu.warm(options.pipeline ? Math.min(ready, usualSlots() - 2) : ready);
    await sweepScratch(settings.home);
    const snapshots = options.snapshots ?? (await Snapshots.open(settings.folder));
    if (options.pipeline) {
      // A fault is the run's to report.
      await snapshots.latest.check(options.pipeline).catch(() => {});
      snapshots.reserveLatest();
    }
    const { namespace, connection: address } = await options.cluster;
    const connection = await NativeConnection.connect(address);

    const dataConverter = { externalStorage: payloadStorage(snapshots) };
    const shared = { connection, namespace, dataConverter, shutdownGraceTime: graceSeconds * 1000 };
    const starting = pools.map((pool) =>
      Worker.create({
        ...shared,
        taskQueue: poolQueue(taskQueue, pool),
        activities: createPoolActivities(pool, snapshots, resources),
        maxConcurrentActivityTaskExecutions: settings.pools[pool],
        // A cancellation reaches a step only in the answer to a heartbeat.
        maxHeartbeatThrottleInterval: 2000,
      }),
    );
    const sinks = outdatedRunSinks({ connection, namespace, snapshots, log });
    if (pools.includes('io'))
      starting.push(
        createWorkflowWorker({ ...shared, taskQueue, sinks }, snapshots, { pipeline: options.pipeline, started }),
      );
    const workers = await Promise.all(starting);
    // Its steps load while the sandbox's thread starts.
    if (options.pipeline) void snapshots.latest.stepsOf(options.pipeline).catch(() => {});

    const shutDown = (): void => {
      for (const worker of workers) if (worker.getState() === 'RUNNING') worker.shutdown();
    };
    const runs = workers.map((worker) => worker.run().finally(shutDown));
    const ended = Promise.allSettled(runs).then(async () => {
      await Promise.all([closeProcesses(), connection.close()]);
      await Promise.all(runs);
    });
    return {
      ended,
      isHealthy: async () =>
        workers.every((worker) => worker.getState() === 'RUNNING') &&
        connection
          .withDeadline(Date.now() + 3000, () => connection.workflowService.getSystemInfo({}))
          .then(
            () => true,
            () => false,
          ),
      stop: () => {
        shutDown();
        return ended;
      },
    };
  } catch (error) {
    await closeProcesses();
    throw error;
  }
}
