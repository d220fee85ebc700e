interface Failure {
  message?: string;
  stack?: string;
  type?: string;
  activityType?: string;
  retryState?: string;
  timeoutType?: string;
  details?: unknown[];
  /** The label of the item that an activity ran. */
  item?: string;
  cause?: Failure;
}

const TIMEOUTS: Record<string, string> = {
  HEARTBEAT: 'its worker stopped answering. It may have died, or a step in the io pool may have blocked it.',
  START_TO_CLOSE: 'it ran for longer than retries.timeoutMinutes allows, or than its own timeoutMinutes.',
};

/** How the reason starts for which a worker ends a run of an earlier revision. */
export const OUTDATED = 'This run began under an earlier revision of its workflow, so it cannot go on.';

/** Such as `Step train (fold 2)`. */
export function describeStep(step: string, label?: string): string {
  return `Step ${step}${label ? ` (${label})` : ''}`;
}

/** The label that a step's activity adds to its failure's details. */
export function itemIn(details: unknown[] | null | undefined): string | undefined {
  return (details?.at(-1) as { item?: string } | null | undefined)?.item;
}

/** Digs the sentence that a user needs out of Temporal's chain of failures. */
export function explainFailure(error: unknown): { message: string; type: 'InputError' | 'LostArtifact' | 'RunError' } {
  let failure = (error ?? {}) as Failure;
  let activity: Failure | undefined;
  while (failure.cause && !failure.type && !failure.timeoutType) {
    if (failure.activityType) activity = failure;
    failure = failure.cause;
  }
  const message = (activity && TIMEOUTS[failure.timeoutType ?? '']) ?? failure.message ?? String(error);
  if (failure.type === 'InputError' || failure.type === 'LostArtifact') return { message, type: failure.type };
  if (!activity) return { message: message + (failure.type ? '' : placeInWorkflow(failure)), type: 'RunError' };
  const step = describeStep(activity.activityType?.split(/[.:]/).pop() ?? '', itemIn(failure.details) ?? activity.item);
  const attempts = activity.retryState === 'MAXIMUM_ATTEMPTS_REACHED' ? ' on every attempt' : '';
  return { message: `${step} failed${attempts}: ${message}`, type: 'RunError' };
}

function placeInWorkflow({ stack = '' }: Failure): string {
  const place = /^\s+at .*\/(pipelines\/[^:\n]+:\d+)/m.exec(stack)?.[1];
  return place ? ` (at ${place})` : '';
}
