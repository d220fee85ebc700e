import { ActivityFailure, ApplicationFailure, patched } from '@temporalio/workflow';
import type { Preparation } from '../steps/prepare-tensorflow.ts';
import type { StepHandle } from './fan-out.ts';
import { stages } from './state.ts';

/** Why the gpu pool has no TensorFlow, or undefined where it has. `prepare` is the pipeline's `prepareTensorFlow`. */
export async function lackOfTensorFlow(
  prepare: (input: Preparation) => Promise<boolean>,
  input: Preparation,
): Promise<string | undefined> {
  if (!patched('prepare-tensorflow')) return undefined;
  const lack = await prepare(input).then(
    (isReady) => (isReady ? undefined : 'TensorFlow is not set up.'),
    whyNoTensorFlow,
  );
  // It is a check and computes nothing, so it is not among the steps that the result counts.
  stages.splice(
    0,
    stages.length,
    ...stages.filter(({ step }) => step !== (prepare as StepHandle<Preparation, boolean>).address.name),
  );
  return lack;
}

/** The reason, on one line, of a step that failed for want of TensorFlow. Any other failure is thrown again. */
export function whyNoTensorFlow(error: unknown): string {
  const cause = error instanceof ActivityFailure ? error.cause : undefined;
  if (!(cause instanceof ApplicationFailure && cause.type === 'TensorFlowUnavailable')) throw error;
  return cause.message.replaceAll('\n', ' ');
}
