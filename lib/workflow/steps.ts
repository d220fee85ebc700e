import { suggest } from '../nearest.ts';
import type { Step } from '../pipeline/step.ts';
import { POOLS, type Pool } from '../steps/protocol.ts';
import { refuse } from './errors.ts';
import { fanOut, type StepHandle } from './fan-out.ts';

export type Handles<Steps> = {
  [Name in keyof Steps]: Steps[Name] extends Step<infer Input, infer Output> ? StepHandle<Input, Output> : never;
};

/** JavaScript asks any object for these. */
const PROBED = ['then', 'toJSON', '__esModule'];

/** Gives a workflow typed handles on a pipeline's steps, and says which pool runs each. */
export function proxySteps<Steps>(owner: string, pools: Record<keyof Steps, Pool>): Handles<Steps> {
  const handles = Object.entries<Pool>(pools).map(([name, pool]) => {
    if (!POOLS.includes(pool))
      throw refuse(
        `Step ${name} of ${owner} is given the pool "${pool}", and there is none by that name. ${suggest(String(pool), POOLS)}`,
      );
    const call = async (input: unknown): Promise<unknown> => (await fanOut(handle, [input]))[0];
    const handle: StepHandle<unknown, unknown> = Object.assign(call, { address: { owner, name, pool } });
    return [name, handle];
  });
  return new Proxy(Object.fromEntries(handles), {
    get(known, name) {
      if (typeof name === 'symbol' || name in known || PROBED.includes(name)) return known[name];
      const unknown = (): never => {
        throw refuse(`proxySteps('${owner}') lists no step "${name}". ${suggest(name, Object.keys(known))}`);
      };
      return Object.defineProperty(unknown, 'address', { get: unknown });
    },
  });
}
