import { randomBytes } from 'node:crypto';
import { parseParams } from '../pipeline/parse-params.ts';
import type { Pipeline } from '../pipeline/pipeline.ts';
import type { RunKind, RunRecord } from '../runs/log.ts';
import { type Uploader, uploadInputs } from './upload.ts';

export type NewRun = Omit<RunRecord, 'taskQueue'>;

/** Checks the parameters and stores the local inputs: all that can fail before a server is needed. */
export async function prepareRun(
  pipeline: Pipeline,
  kind: RunKind,
  given: unknown,
  uploader: Uploader,
): Promise<NewRun> {
  const input = await uploadInputs(pipeline.params[kind], await parseParams(pipeline, kind, given), uploader);
  const startedAt = new Date().toISOString();
  const moment = startedAt.slice(0, 19).replace(/[-:]/g, '').replace('T', '-');
  const runId = [pipeline.name, ...(kind === 'run' ? [] : [kind]), moment, randomBytes(2).toString('hex')].join('-');
  return { runId, pipeline: pipeline.name, kind, input, status: 'running', startedAt };
}
