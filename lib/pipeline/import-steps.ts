import type { Compiled } from '../code/compile.ts';
import { importChecked } from '../code/load.ts';
import type { Step } from './step.ts';

/** The steps that a module exports, by name. A built-in module is given by its URL. */
export async function importSteps(module: Compiled | string, project: string): Promise<Record<string, Step<unknown>>> {
  const exported: Record<string, Step<unknown>> = await (typeof module === 'string'
    ? import(module)
    : importChecked(module, project));
  return Object.fromEntries(
    Object.entries(exported).filter(
      ([, value]) => typeof value?.run === 'function' && (value.options || typeof value.module === 'string'),
    ),
  );
}
