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
