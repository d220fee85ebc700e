import type { Pool } from '../steps/protocol.ts';
import type { Step } from '../steps/step.ts';
import { fanOut, type StepHandle } from './fan-out.ts';

export type Handles<Steps> = {
  [Name in keyof Steps]: Steps[Name] extends Step<infer Input, infer Output> ? StepHandle<Input, Output> : never;
};

/** Gives a workflow typed handles on a pipeline's steps, and says which pool runs each. */
export function proxySteps<Steps>(owner: string, pools: Record<keyof Steps, Pool>): Handles<Steps> {
  const handles = Object.entries<Pool>(pools).map(([name, pool]) => {
    const call = async (input: unknown): Promise<unknown> => (await fanOut(handle, [input]))[0];
    const handle: StepHandle<unknown, unknown> = Object.assign(call, { address: { owner, name, pool } });
    return [name, handle];
  });
  return Object.fromEntries(handles);
}
