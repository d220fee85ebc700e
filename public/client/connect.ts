import { join, resolve } from 'node:path';
import type { RunKind } from '../../lib/runs/log.ts';
import type { StageProgress } from '../../lib/runs/result.ts';
import type { Params, Result } from './pipelines.ts';

/** A run that `connect` has started. */
export interface Run<Outcome> {
  runId: string;
  /** Waits for the end, and saves the run's files. It rejects with the message that the command line would give. */
  result(options?: {
    /** Default: `out/RUN` in the project's folder. */
    out?: string;
    onProgress?(stages: StageProgress[]): void;
  }): Promise<Outcome>;
  cancel(): Promise<void>;
  /** For a run with `approve`. */
  approve(): Promise<void>;
  reject(): Promise<void>;
}

/** What `connect` gives. `run` and `predict` start a run, with the flags of those commands as parameters. */
export interface Headrace {
  run<Name extends string>(pipeline: Name, params?: Params<Name>): Promise<Run<Result<Name>>>;
  predict<Name extends string>(pipeline: Name, params?: Params<Name, 'predict'>): Promise<Run<Result<Name, 'predict'>>>;
  /** Stops what `connect` started. A run that is still going on the local server can be resumed later. */
  close(): Promise<void>;
}

/**
 * Joins the configured cluster or `dev`, or else starts a local server and the pools, as the command line does.
 *
 * ```ts
 * const headrace = await connect();
 * const run = await headrace.run('houses', { data: 'sales.csv', target: 'price' });
 * const { metrics } = await run.result();
 * await headrace.close();
 * ```
 */
export async function connect(
  options: {
    /** The project's folder: where its config is, and what paths count from. Default: the working folder. */
    folder?: string;
  } = {},
): Promise<Headrace> {
  const { open } = await import('./session.ts');
  const folder = resolve(options.folder ?? '.');
  const session = await open(folder);
  const start = (kind: RunKind) => (pipeline: string, params?: unknown) =>
    session.start(pipeline, kind, params, (runId) => join(folder, 'out', runId));
  return { run: start('run'), predict: start('predict'), close: session.close } as Headrace;
}
