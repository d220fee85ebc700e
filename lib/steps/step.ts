import { fileURLToPath } from 'node:url';
import { importSource } from '../config/import-source.ts';
import type { Settings } from '../config/schema.ts';
import type { Artifacts } from '../store/artifacts.ts';
import type { Checkpoint } from './checkpoint.ts';

export interface StepContext {
  artifacts: Artifacts;
  /** An empty folder, deleted when the attempt ends. */
  scratch: string;
  /** Not part of the cache key: a cached step's output must not depend on it. */
  settings: Settings;
  /** Aborts on cancellation. A step in a child process need not watch it, since its process is killed. */
  signal: AbortSignal;
  /** Whether `--force` names this step. */
  forced: boolean;
  /** Says how far the step has come. It travels in heartbeats, to the Temporal UI and the terminal. */
  progress(text: string): void;
  checkpoint: Checkpoint;
}

export interface Step<Input = never, Output = unknown> {
  /** The module whose code, imports included, goes into the cache key. */
  module: string;
  cache: boolean;
  run(input: Input, context: StepContext): Promise<Output>;
}

/**
 * Defines a step. Its input and output are JSON: parameters, refs and small figures. Equal inputs must give equal
 * outputs, unless `cache` is false.
 *
 *     export const double = step(import.meta.url, async (input: { n: number }) => input.n * 2);
 */
export function step<Input, Output>(
  module: string,
  run: (input: Input, context: StepContext) => Promise<Output>,
  { cache = true }: { cache?: boolean } = {},
): Step<Input, Output> {
  return { module, cache, run };
}

/** Imports a module, given by URL, that exports steps by name. */
export async function importSteps(url: string): Promise<Record<string, Step<unknown>>> {
  return { ...(url.endsWith('.ts') ? await importSource<object>(fileURLToPath(url)) : await import(url)) };
}
