import { ApplicationFailure } from '@temporalio/workflow';

/** Bad input that a workflow finds by itself. */
export function refuse(message: string): ApplicationFailure {
  return ApplicationFailure.nonRetryable(message, 'InputError');
}
