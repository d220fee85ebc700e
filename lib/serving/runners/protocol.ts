// What the server says to a runner: a thread or a process that holds models and predicts with them.
import type { PipelineCode } from '../../code/project.ts';
import type { Settings } from '../../config/schema.ts';
import type { Version } from '../../registry/registry.ts';

/** All that a runner needs to load a version. It is plain JSON. */
export interface Spec {
  /** Tells this loading from every other. */
  id: number;
  version: Version;
  /** Empty for a built-in pipeline. */
  code: PipelineCode[];
  /** The folder with the copy of the version's artifacts. */
  folder: string;
  settings: Settings;
  mostRows: number;
  /** Whether the runner is one of those that are kept for forecasters. */
  isAmongForecasters: boolean;
}

export type JsonSchema = Record<string, unknown>;

/** What a loaded version takes and gives. */
export interface Signature {
  /** The key of its request's body. */
  takes: 'instances' | 'inputs';
  /** Of one instance, or of the inputs. */
  input: JsonSchema;
  /** Of one prediction, or of one row of the outputs. */
  output: JsonSchema;
  /** An instance, or the inputs. */
  example: unknown;
}

export type Task = { load: Spec } | { predict: number; body: string };

/** They travel in lists. A job's `turn` counts the jobs sent to its runner, and wraps round as a 32-bit integer does. */
export type Message = (Task & { turn: number }) | { drop: number } | { ping: true };

/** `text` is the response's JSON, or a load's signature. With any status but 200 it is the error's message. */
export interface Outcome {
  status: number;
  text: string;
}

/** A runner says `{}` when it is ready, and in answer to a ping. A process also says which turn it `begins`. */
export type Reply = (Outcome & { turn: number }) | { turn?: undefined } | { begins: number };

/** The status of a load that will fail again until something is mended. */
export const UNFIT = 409;

/** The status of a load that has sent a forecaster to the other models' processes, or another model to the forecasters'. */
export const MISPLACED = 421;

/** A thread's exit code where a model needs a process, as one with native code does. */
export const NEEDS_PROCESS = 86;

export interface ThreadData {
  /** The turn of the next job that may start. The server moves it on to take back those that have not. */
  nextTurn: Int32Array;
}
