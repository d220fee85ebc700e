import { ApplicationFailure, isCancellation, TemporalFailure } from '@temporalio/workflow';
import { explainFailure } from '../runs/failure.ts';

/** Bad input that a workflow finds by itself. */
export function refuse(message: string): ApplicationFailure {
  return ApplicationFailure.nonRetryable(message, 'InputError');
}

/** Any other kind of error would leave Temporal retrying the workflow task for ever. */
export function asFailure(error: unknown): unknown {
  if (isCancellation(error)) return error;
  const cause = error instanceof TemporalFailure ? error : undefined;
  return ApplicationFailure.create({ ...explainFailure(error), cause, nonRetryable: true });
}
