// Temporal's client takes a quarter of a second to load, and many a run under `dev` takes little longer. So the command
// starts such a run over HTTP and watches its record, and needs the client only if the run goes on or has a fault.
import { setTimeout as sleep } from 'node:timers/promises';
import { joinServer, servedBy } from '../../infra/local-server.ts';
import { configuredCluster } from '../../lib/client/cluster.ts';
import type { NewRun } from '../../lib/client/new-run.ts';
import { startOverHttp } from '../../lib/client/start-over-http.ts';
import type { RunLog } from '../../lib/runs/log.ts';
import type { StoredResult } from '../../lib/runs/result.ts';
import { isS3 } from '../../lib/store/store.ts';
import { sayStarted } from '../terminal/progress.ts';
import { onInterrupt } from './interrupt.ts';
import type { Workspace } from './workspace.ts';

const PATIENCE_MS = 2000;
const LOOK_INTERVAL_MS = 25;

export interface QuickRun {
  taskQueue: string;
  /** By `performance.now()`. */
  startedAt: number;
  interrupted: AbortSignal;
  /** Absent where the run is still to be followed. */
  result?: StoredResult;
}

/** Starts a new run where `dev` serves this project, with this build. Anywhere else, it answers undefined. */
export async function tryQuickRun({ settings, log }: Workspace, run: NewRun): Promise<QuickRun | undefined> {
  const lease = isS3(settings.store) || (await configuredCluster(settings)) ? undefined : await joinServer(settings);
  try {
    const { taskQueue } = settings.server;
    const wanted = JSON.stringify(servedBy(settings, taskQueue));
    if (!lease?.httpUrl || !lease.served.some((served) => JSON.stringify(served) === wanted)) return undefined;
    await log.save({ ...run, taskQueue });
    if (!(await startOverHttp(lease.httpUrl, taskQueue, run))) return undefined;
    const [startedAt, interrupted] = [performance.now(), onInterrupt()];
    sayStarted(run.runId, lease.uiUrl);
    return { taskQueue, startedAt, interrupted, result: await resultIfSoon(log, run.runId, interrupted) };
  } finally {
    await lease?.release();
  }
}

async function resultIfSoon(log: RunLog, runId: string, interrupted: AbortSignal): Promise<StoredResult | undefined> {
  const deadline = performance.now() + PATIENCE_MS;
  while (performance.now() < deadline && !interrupted.aborted) {
    await sleep(LOOK_INTERVAL_MS);
    const record = await log.get(runId);
    if (record?.status !== 'running') return record?.status === 'completed' ? record.result : undefined;
    if ((await log.failuresOf(runId)).length > 0) break;
  }
  return undefined;
}
