import type { Compiled } from '../code/compile.ts';
import { importChecked } from '../code/load.ts';
import type { StepContext } from '../context/context.ts';

export interface Step<Input = never, Output = unknown> {
  /** The module whose code, imports included, goes into the cache key. */
  module: string;
  cache: boolean;
  /** Its stack says where the step is defined, for a failure whose own does not pass through the step. */
  origin?: Error;
  run(input: Input, context: StepContext): Promise<Output>;
}

/**
 * Defines a step. Its input and output are data of any size: JSON, typed arrays, maps, sets, dates and big integers.
 * Equal inputs must give equal outputs, unless `cache` is false.
 *
 *     export const double = step(import.meta.url, async (input: { n: number }) => input.n * 2);
 */
export function step<Input, Output>(
  module: string,
  run: (input: Input, context: StepContext) => Promise<Output>,
  { cache = true }: { cache?: boolean } = {},
): Step<Input, Output> {
  return { module, cache, origin: new Error(), run };
}

/** The steps that a module exports, by name. A built-in module is given by its URL. */
export async function importSteps(module: Compiled | string, project: string): Promise<Record<string, Step<unknown>>> {
  const exported: Record<string, Step<unknown>> = await (typeof module === 'string'
    ? import(module)
    : importChecked(module, project));
  return Object.fromEntries(
    Object.entries(exported).filter(
      ([, value]) => typeof value?.run === 'function' && typeof value.module === 'string',
    ),
  );
}
