import { randomUUID } from 'node:crypto';
import type { Settings } from '../config/schema.ts';
import { Checkpoint } from '../context/checkpoint.ts';
import { withScratch } from '../context/scratch.ts';
import type { Step } from '../pipeline/step.ts';
import { type Handed, writerOf } from '../runs/handed.ts';
import type { Artifacts } from '../store/artifacts.ts';

/** Calls steps as plain functions, with no cache, retries or lineage. */
export interface StepCaller {
  call<Input, Output>(step: Pick<Step<Input, Output>, 'run'>, input: Input, handed?: Handed): Promise<Output>;
}

export function stepCaller(artifacts: Artifacts, settings: Settings): StepCaller {
  const context = {
    artifacts,
    settings,
    signal: new AbortController().signal,
    forced: false,
    progress: (): void => {},
  };
  return {
    call: (step, input, handed = {}) =>
      withScratch(settings.home, async (scratch) => {
        const checkpoint = new Checkpoint(artifacts.store, randomUUID());
        return step
          .run(input, { ...context, ...writerOf(handed), scratch, checkpoint })
          .finally(() => checkpoint.discard());
      }),
  };
}
