import { randomBytes } from 'node:crypto';
import { withoutSecrets } from '../download/secrets.ts';
import { type Params, parseParams } from '../pipeline/parse-params.ts';
import { isOwn, type Pipeline } from '../pipeline/pipeline.ts';
import { type Uploader, uploadInputs } from '../pipeline/upload.ts';
import type { RunKind, RunRecord } from '../runs/log.ts';
import { refsIn } from '../store/ref.ts';
import { encode } from '../store/tagged.ts';
import { checkWritable } from '../store/writable.ts';

export type NewRun = Omit<RunRecord, 'taskQueue'>;

/** Checks the parameters and stores the local inputs: all that can fail before a server is needed. */
export async function prepareRun(
  pipeline: Pipeline,
  kind: RunKind,
  given: unknown,
  uploader: Uploader,
): Promise<NewRun> {
  const params = await parseParams(pipeline, kind, given);
  await checkWritable(uploader.artifacts.store);
  const input = encode(await uploadInputs(pipeline.params[kind], params, uploader), { root: 'params' });
  const local = { folder: uploader.from ?? process.cwd(), params: withoutSecrets(encode(params, { root: 'params' })) };
  const startedAt = new Date().toISOString();
  const moment = startedAt.slice(0, 19).replace(/[-:]/g, '').replace('T', '-');
  const runId = [pipeline.name, ...(kind === 'run' ? [] : [kind]), moment, randomBytes(2).toString('hex')].join('-');
  return {
    runId,
    pipeline: pipeline.name,
    isOwn: isOwn(pipeline),
    kind,
    input,
    given: local,
    status: 'running',
    startedAt,
  };
}

/** Stores a run's local files again, where the store has lost one. A file that has changed since stays lost. */
export async function restoreInputs(
  { input, given, kind }: NewRun,
  pipeline: Pipeline,
  uploader: Uploader,
): Promise<void> {
  if (given && !(await uploader.artifacts.hasAll(refsIn(input))))
    await uploadInputs(pipeline.params[kind], given.params as Params, { ...uploader, from: given.folder });
}
