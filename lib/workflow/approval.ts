import { condition, defineSignal, setHandler } from '@temporalio/workflow';
import { APPROVAL, type Publication } from '../runs/result.ts';
import { advance } from './state.ts';

let approved: boolean | undefined;

/** From the run's start, so that the Temporal UI offers both signals. The first to come decides. */
export function listenForApproval(): void {
  for (const signal of ['approve', 'reject']) {
    setHandler(defineSignal(signal), () => {
      approved ??= signal === 'approve';
    });
  }
}

export async function awaitApproval({ name, version, reason }: Publication): Promise<boolean> {
  advance(
    APPROVAL,
    { total: 1 },
    `Version ${version} of ${name} waits for the signal \`approve\` or \`reject\`: ${reason}.`,
  );
  await condition(() => approved !== undefined);
  advance(APPROVAL, { done: 1 });
  return approved === true;
}
