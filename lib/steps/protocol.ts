import type { ProjectCode } from '../code/project.ts';
import type { Settings } from '../config/schema.ts';
import type { Pool } from '../pools.ts';
import type { Handed } from '../runs/handed.ts';
import type { FanOutMark } from '../runs/log.ts';
import type { Encoded } from '../store/tagged.ts';
import type { Thrown } from './step-error.ts';

export function poolQueue(taskQueue: string, pool: Pool): string {
  return `${taskQueue}-${pool}`;
}

/** A dead worker's step is handed to another after this long. */
export const HEARTBEAT_TIMEOUT_MS = 15_000;

/** How a workflow reaches a step. */
export interface StepAddress {
  owner: string;
  name: string;
  pool: Pool;
  timeoutMinutes?: number;
  attempts?: number;
  /** Set for a step that the kit derives from the pipeline's model. */
  derived?: true;
}

/** A derived step's key among a pipeline's steps. No export can have such a name, so the pipeline may use the plain one. */
export const derivedKey = (name: string): string => `model:${name}`;

export interface StepItem {
  input: Encoded;
  /** What the item is, for people: `districts 21–40`. */
  label?: string;
}

/** The argument of a step's activity: one or more items, each cached on its own. */
export interface StepCall {
  runId: string;
  forced: boolean;
  items: StepItem[];
  /** The index of the first item in its fan-out, where that has several. It names an item that has no label. */
  first?: number;
  fanOut?: FanOutMark;
  /** The fingerprint of the pipeline's code that the run began with. */
  code?: string;
}

export interface StepReply {
  outputs: Encoded[];
  cached: number;
  /** The kit's own. */
  warnings?: string[];
  handed?: Handed;
}

/** What all the jobs of one snapshot share. A child process receives it once, and serves no other. */
export interface JobSource {
  id: string;
  settings: Settings;
  project: ProjectCode;
}

/** Tells a compute process that has no job yet to load what most steps need. */
export const WARM_UP = 'warm up';

/** One attempt at one item. */
export interface Job {
  owner: string;
  /** Its key among the pipeline's steps. */
  name: string;
  /** The URL of the module that exports a built-in step. */
  steps?: string;
  /** Its cache key. */
  key: string;
  input: Encoded;
  scratch: string;
  forced: boolean;
  memoryMb?: number;
}

export interface JobResult {
  output: Encoded;
  warnings: string[];
  handed?: Handed;
}

/** `bytes` is the memory that the process holds afterwards. With `isLast`, the process is about to end. */
export type JobReply = (JobResult & { bytes: number }) | { thrown: Thrown; isLast?: boolean };

/** What a running job can be told, and can tell. */
export interface JobLink {
  signal: AbortSignal;
  progress(text: string): void;
}
