interface Failure {
  message?: string;
  type?: string;
  activityType?: string;
  retryState?: string;
  cause?: Failure;
}

/** Digs the sentence that a user needs out of Temporal's chain of failures. */
export function explainFailure(error: unknown): { message: string; type: 'InputError' | 'LostArtifact' | 'RunError' } {
  let failure = error as Failure;
  let activity: Failure | undefined;
  while (failure.cause && !failure.type) {
    if (failure.activityType) activity = failure;
    failure = failure.cause;
  }
  const message = failure.message ?? String(failure);
  if (failure.type === 'InputError' || failure.type === 'LostArtifact') return { message, type: failure.type };
  if (!activity) return { message, type: 'RunError' };
  const attempts = activity.retryState === 'MAXIMUM_ATTEMPTS_REACHED' ? ' on every attempt' : '';
  return { message: `Step ${activity.activityType?.split('.').pop()} failed${attempts}: ${message}`, type: 'RunError' };
}
