import type { Settings } from '../config/schema.ts';
import type { ResultWriter } from '../runs/handed.ts';
import type { Artifacts } from '../store/artifacts.ts';
import type { Checkpoint } from './checkpoint.ts';

/** A step's second argument: its store and its folder, and the methods that add to the run's result. */
export interface StepContext extends ResultWriter {
  /** The store: `save` and `load` for data, and `saveBytes`, `saveFile` and `loadBytes` for files. */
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
  /** Keeps a state that outlives a killed attempt. */
  checkpoint: Checkpoint;
}
