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
