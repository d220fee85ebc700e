import { setTimeout as sleep } from 'node:timers/promises';
import type { Client, WorkflowHandle } from '@temporalio/client';
import { InputError, PermanentError } from '../errors.ts';
import { explainFailure } from '../runs/failure.ts';
import type { RunLog } from '../runs/log.ts';
import { APPROVAL, type StageProgress, type StoredResult } from '../runs/result.ts';
import { isLostPayload } from '../store/payloads.ts';
import { WorkflowFailedError } from '../temporal.bundled.ts';
import { untilAborted } from './abortable.ts';
import { describeTree, heartbeats, idlePools, retries, workflowFaults } from './delays.ts';

export interface Observer {
  progress(stages: StageProgress[]): void;
  /** Something worth knowing while the run goes on. The same text may come more than once. */
  notice(text: string): void;
  /** What each running step last said of its progress. */
  status(lines: string[]): void;
}

const PROGRESS_INTERVAL_MS = 400;
/** Shorter than the first wait before a retry, so that none goes unseen. */
const RETRY_INTERVAL_MS = 700;
const HEALTH_INTERVAL_MS = 2000;

/** Waits for a run's result, and tells the observer how it goes until then or until `signal` aborts. */
export async function follow(
  handle: WorkflowHandle,
  { client, log }: { client: Client; log: RunLog },
  observer: Observer,
  signal: AbortSignal,
): Promise<StoredResult> {
  const ended = new AbortController();
  const watching = AbortSignal.any([signal, ended.signal]);
  const repeat = async (interval: number, look: () => Promise<void>, first = interval): Promise<void> => {
    for (let wait = first; await sleep(wait, true, { signal: watching }).catch(() => false); wait = interval) {
      // Progress is a courtesy: a look that fails must not fail the run.
      await untilAborted(client, watching, look).catch(() => {});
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
  const noticeRetries = async (): Promise<void> =>
    retries(await describeTree(client, handle.workflowId)).forEach(observer.notice);
  // The first look is at once, since the run may have begun earlier.
  void repeat(RETRY_INTERVAL_MS, noticeRetries, 0);
  void repeat(HEALTH_INTERVAL_MS, async () => {
    const tree = await describeTree(client, handle.workflowId);
    observer.status(heartbeats(tree));
    (await idlePools(client, tree)).forEach(observer.notice);
    for (const fault of await workflowFaults(client, tree)) {
      // No retry brings it back, and no worker can replay the history without it.
      if (isLostPayload(fault)) await handle.terminate(fault);
      else observer.notice(`Retrying the workflow: ${fault}`);
    }
  });
  try {
    const result: StoredResult = await untilAborted(client, watching, () => handle.result());
    observer.status([]);
    observer.progress(result.stages);
    return result;
  } catch (error) {
    signal.throwIfAborted();
    if (!(error instanceof WorkflowFailedError)) throw error;
    if (error.cause?.name === 'CancelledFailure') throw new PermanentError('The run was cancelled.');
    const { message, type } = explainFailure(error);
    // A workflow that was terminated, or that no longer fits its history, could not close its own record.
    const record = await log.get(handle.workflowId).catch(() => undefined);
    if (record?.status === 'running')
      await log
        .save({ ...record, status: 'failed', error: message, endedAt: new Date().toISOString() })
        .catch(() => {});
    throw type === 'InputError' ? new InputError(message) : new PermanentError(message);
  } finally {
    ended.abort();
  }
}
