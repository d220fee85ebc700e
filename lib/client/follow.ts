import { setTimeout as sleep } from 'node:timers/promises';
import {
  type Client,
  defaultPayloadConverter,
  type WorkflowExecutionDescription,
  WorkflowFailedError,
  type WorkflowHandle,
} from '@temporalio/client';
import { InputError, PermanentError } from '../errors.ts';
import { workflowType } from '../pipeline/pipeline.ts';
import { explainFailure } from '../runs/failure.ts';
import type { RunLog } from '../runs/log.ts';
import { APPROVAL, type StageProgress, type StoredResult } from '../runs/result.ts';
import { POOLS, poolQueue } from '../steps/protocol.ts';
import { isPolled } from './cluster.ts';
import type { NewRun } from './new-run.ts';

export interface Observer {
  progress(stages: StageProgress[]): void;
  /** Something worth knowing while the run goes on. The same text may come more than once. */
  notice(text: string): void;
  /** What each running step last said of its progress. */
  status(lines: string[]): void;
}

const PROGRESS_INTERVAL_MS = 400;
const HEALTH_INTERVAL_MS = 2000;
const ACTIVITY_STARTED = 2;

/** Starts a run's workflow, or joins it where it is still open. Steps that were done come from the cache. */
export async function launch(
  { client, taskQueue }: { client: Client; taskQueue: string },
  run: NewRun & { taskQueue?: string },
  log: RunLog,
): Promise<WorkflowHandle> {
  const record = { ...run, taskQueue };
  // Recorded first, so that `resume` knows the run however early this process dies.
  if (!run.taskQueue) await log.save(record);
  return client.workflow.start(workflowType(record.pipeline, record.kind), {
    workflowId: record.runId,
    workflowIdConflictPolicy: 'USE_EXISTING',
    taskQueue: record.taskQueue,
    args: [record.input],
    staticSummary: `${record.kind} ${record.pipeline}`,
  });
}

/** Waits for a run's result, and tells the observer how it goes until then or until `signal` aborts. */
export async function follow(
  handle: WorkflowHandle,
  client: Client,
  observer: Observer,
  signal: AbortSignal,
): Promise<StoredResult> {
  const ended = new AbortController();
  const watching = AbortSignal.any([signal, ended.signal]);
  const repeat = async (interval: number, look: () => Promise<void>): Promise<void> => {
    while (await sleep(interval, true, { signal: watching }).catch(() => false)) {
      // Progress is a courtesy: a look that fails must not fail the run.
      // The SDK leaves a listener on each signal that it is given, so every look gets its own.
      await client.withAbortSignal(AbortSignal.any([watching]), look).catch(() => {});
    }
  };
  void repeat(PROGRESS_INTERVAL_MS, async () => {
    const stages = await handle.query<StageProgress[]>('progress');
    observer.progress(stages);
    if (stages.some(({ step, done }) => step === APPROVAL && done === 0))
      observer.notice(
        `The version has passed the gate, and waits for: headrace approve ${handle.workflowId} (or reject)`,
      );
  });
  void repeat(HEALTH_INTERVAL_MS, async () => {
    const description = await handle.describe();
    observer.status(heartbeats(description));
    (await delays(description, client)).forEach(observer.notice);
  });
  try {
    const result: StoredResult = await client.withAbortSignal(signal, () => handle.result());
    observer.status([]);
    observer.progress(result.stages);
    return result;
  } catch (error) {
    signal.throwIfAborted();
    if (!(error instanceof WorkflowFailedError)) throw error;
    if (error.cause?.name === 'CancelledFailure') throw new PermanentError('The run was cancelled.');
    const { message, type } = explainFailure(error);
    throw type === 'InputError' ? new InputError(message) : new PermanentError(message);
  } finally {
    ended.abort();
  }
}

function heartbeats({ raw }: WorkflowExecutionDescription): string[] {
  const payloads = (raw.pendingActivities ?? []).flatMap(({ heartbeatDetails }) => heartbeatDetails?.payloads ?? []);
  return payloads
    .map((payload) => defaultPayloadConverter.fromPayload(payload))
    .filter((text) => typeof text === 'string')
    .sort();
}

/** Why a run is not moving: a step that is being retried, or a pool that has no worker. */
async function delays({ raw, taskQueue }: WorkflowExecutionDescription, client: Client): Promise<string[]> {
  const pending = raw.pendingActivities ?? [];
  const notices = pending
    .filter(({ lastFailure }) => lastFailure)
    .map(
      ({ activityType, lastFailure }) => `Retrying ${activityType?.name?.split('.').pop()}: ${lastFailure?.message}`,
    );
  for (const pool of POOLS) {
    const queued = pending.filter((task) => task.activityOptions?.taskQueue?.name === poolQueue(taskQueue, pool));
    const needed = queued.length > 0 || (pool === 'io' && raw.pendingWorkflowTask);
    if (!needed || queued.some(({ state }) => state === ACTIVITY_STARTED)) continue;
    if (!(await isPolled(client, taskQueue, pool))) {
      notices.push(
        `Waiting for the ${pool} pool, which has no free worker. Start one with: headrace worker --pool ${pool}`,
      );
    }
  }
  return notices;
}
