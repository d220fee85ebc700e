// Why a run is not moving, from what Temporal says of it and of its child workflows.
import type { Client, WorkflowExecutionDescription } from '@temporalio/client';
import { POOLS } from '../pools.ts';
import { describeStep, itemIn } from '../runs/failure.ts';
import { poolQueue } from '../steps/protocol.ts';
import { defaultPayloadConverter } from '../temporal.bundled.ts';
import { isPolled } from './cluster.ts';

type Execution = WorkflowExecutionDescription;
type Payloads = { payloads?: Parameters<typeof defaultPayloadConverter.fromPayload>[0][] | null } | null | undefined;

const ACTIVITY_STARTED = 2;
const MOST_CHILDREN = 4;

/** A workflow, and its running children and theirs. */
export async function describeTree(client: Client, workflowId: string): Promise<Execution[]> {
  const own = await client.workflow.getHandle(workflowId).describe();
  const children = (own.raw.pendingChildren ?? []).slice(0, MOST_CHILDREN);
  const below = await Promise.all(
    children.map((child) => describeTree(client, child.workflowId ?? '').catch(() => [])),
  );
  return [own, ...below.flat()];
}

const valuesOf = (holder: Payloads): unknown[] =>
  (holder?.payloads ?? []).flatMap((payload) =>
    payload.externalPayloads?.length ? [] : [defaultPayloadConverter.fromPayload(payload)],
  );

const pendingIn = (tree: Execution[]): NonNullable<Execution['raw']['pendingActivities']> =>
  tree.flatMap(({ raw }) => raw.pendingActivities ?? []);

/** What each running step last said of its progress. */
export function heartbeats(tree: Execution[]): string[] {
  return pendingIn(tree)
    .flatMap(({ heartbeatDetails }) => valuesOf(heartbeatDetails))
    .filter((text) => typeof text === 'string')
    .sort();
}

export function retries(tree: Execution[]): string[] {
  return pendingIn(tree).flatMap(({ activityType, lastFailure }) => {
    if (!lastFailure) return [];
    const label = itemIn(valuesOf(lastFailure.applicationFailureInfo?.details));
    const step = describeStep(activityType?.name?.split('.').pop() ?? '', label);
    return [`${step.replace(/^Step/, 'Retrying')}: ${lastFailure.message}`];
  });
}

export async function idlePools(client: Client, tree: Execution[]): Promise<string[]> {
  const [{ taskQueue, raw }, notices]: [Execution, string[]] = [tree[0], []];
  for (const pool of POOLS) {
    const queued = pendingIn(tree).filter(
      (task) => task.activityOptions?.taskQueue?.name === poolQueue(taskQueue, pool),
    );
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

/** Why workers cannot take a workflow further, where they keep trying. */
export async function workflowFaults(client: Client, tree: Execution[]): Promise<string[]> {
  const faults: string[] = [];
  for (const { workflowId, runId, raw } of tree) {
    if ((raw.pendingWorkflowTask?.attempt ?? 0) < 2) continue;
    const { history } = await client.workflowService.getWorkflowExecutionHistoryReverse({
      namespace: client.options.namespace,
      execution: { workflowId, runId },
      maximumPageSize: 20,
    });
    const failed = history?.events?.find((event) => event.workflowTaskFailedEventAttributes);
    let failure = failed?.workflowTaskFailedEventAttributes?.failure;
    while (failure?.cause) failure = failure.cause;
    if (failure?.message) faults.push(failure.message);
  }
  return faults;
}
