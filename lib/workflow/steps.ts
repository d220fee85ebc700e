import { suggest } from '../nearest.ts';
import type { Step } from '../pipeline/step.ts';
import { POOLS, type Pool } from '../pools.ts';
import type { StepAddress } from '../steps/protocol.ts';
import { refuse } from './errors.ts';
import { fanOut, type StepHandle } from './fan-out.ts';

export type Handles<Steps> = {
  [Name in keyof Steps]: Steps[Name] extends Step<infer Input, infer Output> ? StepHandle<Input, Output> : never;
};

/** JavaScript asks any object for these. */
const PROBED = ['then', 'toJSON', '__esModule'];

/** What stands for a step in a workflow. The bundler puts one in the place of each step that a workflow imports. */
export function handleOf<Input, Output>(address: StepAddress): StepHandle<Input, Output> {
  const { owner, name, pool } = address;
  if (!POOLS.includes(pool))
    throw refuse(
      `Step ${name} of ${owner} is given the pool "${pool}", and there is none by that name. ${suggest(String(pool), POOLS)}`,
    );
  const call = async (input: Input): Promise<Output> => (await fanOut(handle, [input]))[0];
  const on = (other: Pool): StepHandle<Input, Output> => handleOf({ ...address, pool: other });
  const handle: StepHandle<Input, Output> = Object.assign(call, { address, on });
  return handle;
}

/** The earlier way to reach steps, by their names and pools. A workflow now imports them from `steps.ts`. */
export function proxySteps<Steps>(owner: string, pools: Record<keyof Steps, Pool>): Handles<Steps> {
  const handles = Object.entries<Pool>(pools).map(([name, pool]) => [name, handleOf({ owner, name, pool })]);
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
