import { CONFIG_FILE } from '../code/project.ts';
import { InputError } from '../errors.ts';
import { loadConfig } from './load.ts';
import type { Config, Settings } from './schema.ts';

/** A function that the user has registered in the config. A run gives only its name, so it cannot load other code. */
export interface FunctionName {
  kind: keyof NonNullable<Config['functions']>;
  name: string;
  /** The pipeline's own of this kind, for the message where there is none by that name. */
  builtIn?: string[];
}

/** Finds a function that the project's config registers. An unknown name is an `InputError` that lists the known ones. */
export async function loadFunction<F>({ kind, name, builtIn = [] }: FunctionName, settings: Settings): Promise<F> {
  const registered = (await loadConfig(settings)).functions?.[kind] ?? {};
  if (Object.hasOwn(registered, name)) return registered[name] as F;
  const known = [...builtIn, ...Object.keys(registered)].join(', ') || 'none yet';
  throw new InputError(
    `"${name}" is not among the ${kind} (${known}). Register your own under functions.${kind} in ${CONFIG_FILE}.`,
  );
}
