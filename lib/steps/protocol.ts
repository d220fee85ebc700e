import type { Settings } from '../config/schema.ts';

export type Pool = 'io' | 'cpu' | 'gpu';

export const POOLS: readonly Pool[] = ['io', 'cpu', 'gpu'];

export function poolQueue(taskQueue: string, pool: Pool): string {
  return `${taskQueue}-${pool}`;
}

/** A dead worker's step is handed to another after this long. */
export const HEARTBEAT_TIMEOUT_MS = 15_000;

export interface StepItem {
  input: unknown;
  /** What the item is, for people: `districts 21–40`. */
  label?: string;
}

/** The argument of a step's activity: one or more items, each cached on its own. */
export interface StepCall {
  runId: string;
  forced: boolean;
  items: StepItem[];
}

export interface StepReply {
  outputs: unknown[];
  cached: number;
}

/** One attempt at one item, as a child process receives it. */
export interface Job {
  /** The URL of the module that exports the step. */
  steps: string;
  name: string;
  /** Its cache key. */
  key: string;
  input: unknown;
  scratch: string;
  forced: boolean;
  settings: Settings;
}

/** `bytes` is the memory that the process holds afterwards. */
export type JobReply =
  { output: unknown; bytes: number } | { error: { name: string; message: string; stack?: string } };

/** What a running job can be told, and can tell. */
export interface JobLink {
  signal: AbortSignal;
  progress(text: string): void;
}
