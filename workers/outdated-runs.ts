import type { InjectedSinks, Logger, NativeConnection } from '@temporalio/worker';
import { RunLog } from '../lib/runs/log.ts';
import type { RevisionSinks } from '../lib/workflow/revision.ts';
import type { Snapshots } from './snapshots.ts';

interface Parts {
  connection: NativeConnection;
  namespace: string;
  snapshots: Snapshots;
  log: Logger;
}

/**
 * Ends a run whose history is from an earlier revision of its workflow. The workflow cannot do that itself: whatever it
 * did would differ from the history, and Temporal would report only that difference.
 */
export function outdatedRunSinks({ connection, namespace, snapshots, log }: Parts): InjectedSinks<RevisionSinks> {
  const end: InjectedSinks<RevisionSinks>['runs']['outdated']['fn'] = async ({ workflowId, runId, root }, reason) => {
    log.warn(reason, { run: workflowId });
    const runs = new RunLog(snapshots.writeTo(runId));
    for (const id of root ? [workflowId, root.workflowId] : [workflowId]) {
      const record = await runs.get(id);
      if (record?.status === 'running')
        await runs.save({ ...record, status: 'failed', error: reason, endedAt: new Date().toISOString() });
    }
    // A parent, such as a daily forecast, would hear no reason and go on without its child. Its children end with it.
    const workflowExecution = root ?? { workflowId, runId };
    await connection.workflowService.terminateWorkflowExecution({ namespace, workflowExecution, reason });
  };
  return { runs: { outdated: { fn: end, callDuringReplay: true } } };
}
