import { NAME } from '../../config/schema.ts';
import type { Registry, Version } from '../../registry/registry.ts';
import type { RunRecord } from '../../runs/log.ts';
import { paramsIn } from '../../runs/params.ts';
import type { TemporalLink } from '../service.ts';

/** A run is interrupted where this machine can tell that no worker is left to run it, as `headrace runs` would say. */
export function statusOf<Status extends string>(
  { status, taskQueue }: { status: Status; taskQueue: string },
  { servedQueues }: TemporalLink,
): Status | 'interrupted' {
  return status === 'running' && servedQueues && !servedQueues.includes(taskQueue) ? 'interrupted' : status;
}

/** The Temporal UI's list of workflows, or its page for one. */
export function temporalUrl({ uiUrl, namespace }: TemporalLink, runId?: string): string | undefined {
  const workflows = uiUrl && `${uiUrl.replace(/\/+$/, '')}/namespaces/${encodeURIComponent(namespace)}/workflows`;
  return workflows && runId !== undefined ? `${workflows}/${encodeURIComponent(runId)}` : workflows;
}

/** For a running run that will ask a person before it promotes: the name of its line of versions. */
export function approvalOf({ status, input, pipeline }: RunRecord): string | undefined {
  const params = status === 'running' ? paramsIn(input) : undefined;
  const name = String(params?.get('name') ?? pipeline);
  return params?.get('approve') && NAME.test(name) ? name : undefined;
}

/** The version that a run has written, and waits for a person to approve. */
export async function heldVersion(
  run: { runId: string; approvalOf?: string },
  registry: Registry,
): Promise<Version | undefined> {
  if (!run.approvalOf) return undefined;
  const version = (await registry.versions(run.approvalOf)).findLast(({ runId }) => runId === run.runId);
  return version && (await registry.standings.of(version)) === 'awaiting approval' ? version : undefined;
}
