import type { Client } from '@temporalio/client';
import { fingerprintPipeline } from '../pipeline/fingerprint.ts';
import type { Pipeline } from '../pipeline/pipeline.ts';
import { workflowType } from '../pipeline/workflow-types.ts';
import type { RunLog } from '../runs/log.ts';
import type { NewRun } from './new-run.ts';
import { startOverHttp } from './quick-run.ts';

interface Pools {
  connect(): Promise<Client>;
  /** Of the local server's HTTP API, through which a new run starts without the client. */
  httpUrl?: string;
  taskQueue: string;
  ownsPools: boolean;
  /** Whether they read their code from the same files as this process. */
  sharesCode: boolean;
}

interface Launcher {
  /** As this machine has it, if it does. */
  pipeline?: Pipeline;
  log: RunLog;
  say(line: string): void;
}

/**
 * Starts a run's workflow, or joins it where it is still open. Steps that were done come from the cache. A run that
 * stopped with its pools, and whose code has changed since, starts again: its history holds the old code's results.
 */
export async function launch(
  { connect, httpUrl, taskQueue, ownsPools, sharesCode }: Pools,
  run: NewRun & { taskQueue?: string },
  { pipeline, log, say }: Launcher,
): Promise<void> {
  const [isNew, isOpen] = [!run.taskQueue, run.status === 'running'];
  // Pools with the same files note the code themselves. Other workers compare theirs with the client's.
  const code =
    pipeline && (isNew ? !sharesCode : ownsPools && isOpen) ? await fingerprintPipeline(pipeline) : undefined;
  const startsAgain = !isNew && code !== undefined && code !== run.code;
  if (startsAgain) {
    say('Its code has changed, so the run starts again. Unchanged steps come from the cache.');
    await (await connect()).workflow.getHandle(run.runId).terminate('Its code has changed.').catch(unlessEnded);
  }
  // Recorded first, so that `resume` knows the run however early this process dies.
  if (isNew || startsAgain) await log.save({ ...run, taskQueue, code });
  const type = workflowType(run.pipeline, run.kind);
  const options = { workflowId: run.runId, taskQueue, args: [run.input], staticSummary: `${run.kind} ${run.pipeline}` };
  if (isNew && httpUrl && (await startOverHttp(httpUrl, type, options))) return;
  await (await connect()).workflow.start(type, { ...options, workflowIdConflictPolicy: 'USE_EXISTING' });
}

function unlessEnded(error: Error): void {
  if (error.name !== 'WorkflowNotFoundError') throw error;
}
