// Loading and connecting Temporal's client takes a third of a second, and many a run takes little longer. So a command
// starts its run through the local server's HTTP API, and needs the client only if the run goes on or has a fault.
import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import type { RunLog } from '../runs/log.ts';
import type { StoredResult } from '../runs/result.ts';
import { INLINE_BYTES } from '../store/inline.ts';
import { ask } from './ask.ts';

const START_TIMEOUT_MS = 10_000;
const PATIENCE_MS = 2000;
const FAULT_INTERVAL_MS = 150;

/** As the client's `start` takes them. */
export interface StartOptions {
  workflowId: string;
  taskQueue: string;
  args: unknown[];
  staticSummary: string;
}

/** Says whether the workflow has started. If not, the client is to start it, or to find out why it cannot. */
export async function startOverHttp(httpUrl: string, type: string, options: StartOptions): Promise<boolean> {
  const { workflowId, taskQueue, args, staticSummary } = options;
  // Only the client can put a large argument in the store.
  if (Buffer.byteLength(JSON.stringify(args)) > INLINE_BYTES / 2) return false;
  const body = {
    workflowType: { name: type },
    taskQueue: { name: taskQueue },
    input: { payloads: args.map(payloadOf) },
    userMetadata: { summary: payloadOf(staticSummary) },
    requestId: randomUUID(),
  };
  const url = `${workflowUrl(httpUrl, workflowId)}?noPayloadShorthand`;
  return (await ask(url, AbortSignal.timeout(START_TIMEOUT_MS), body)) !== undefined;
}

/** The result of a run that completes within two seconds, and in which no step fails meanwhile. */
export async function resultIfSoon(
  httpUrl: string,
  runId: string,
  { log, signal }: { log: RunLog; signal: AbortSignal },
): Promise<StoredResult | undefined> {
  const enough = new AbortController();
  const waiting = AbortSignal.any([signal, enough.signal]);
  const deadline = performance.now() + PATIENCE_MS;
  const untilEnough = async (): Promise<void> => {
    do await sleep(FAULT_INTERVAL_MS, undefined, { signal: waiting });
    while (performance.now() < deadline && (await log.failuresOf(runId)).length === 0);
  };
  const query = 'waitNewEvent=true&historyEventFilterType=HISTORY_EVENT_FILTER_TYPE_CLOSE_EVENT';
  const closed = ask(`${workflowUrl(httpUrl, runId)}/history?${query}`, waiting);
  const history = await Promise.race([closed, untilEnough().catch(() => {})]);
  enough.abort();
  const isCompleted = history && JSON.parse(history).history?.events?.[0]?.workflowExecutionCompletedEventAttributes;
  // The history may hold only a reference to the result.
  return isCompleted ? (await log.get(runId).catch(() => undefined))?.result : undefined;
}

const workflowUrl = (httpUrl: string, runId: string): string =>
  `${httpUrl}/api/v1/namespaces/default/workflows/${encodeURIComponent(runId)}`;

function payloadOf(value: unknown): object {
  const base64 = (plain: string): string => Buffer.from(plain).toString('base64');
  return { metadata: { encoding: base64('json/plain') }, data: base64(JSON.stringify(value)) };
}
