import { ActivityFailure, ApplicationFailure, patched } from '@temporalio/workflow';
import type { Preparation } from '../tensorflow/prepare.ts';

/** Why the gpu pool has no TensorFlow, or undefined where it has. `prepare` is the pipeline's `prepareTensorFlow`. */
export async function lackOfTensorFlow(
  prepare: (input: Preparation) => Promise<boolean>,
  input: Preparation,
): Promise<string | undefined> {
  if (!patched('prepare-tensorflow')) return undefined;
  return prepare(input).then((isReady) => (isReady ? undefined : 'TensorFlow is not set up.'), whyNoTensorFlow);
}

/** The reason, on one line, of a step that failed for want of TensorFlow. Any other failure is thrown again. */
export function whyNoTensorFlow(error: unknown): string {
  const cause = error instanceof ActivityFailure ? error.cause : undefined;
  if (!(cause instanceof ApplicationFailure && cause.type === 'TensorFlowUnavailable')) throw error;
  return cause.message.replaceAll('\n', ' ');
}
