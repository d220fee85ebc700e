import { randomBytes } from 'node:crypto';
import { loadPipelines } from '../../activities/pipelines.ts';
import { openSession } from '../../infra/session.ts';
import { follow } from '../../lib/client/follow.ts';
import { launch } from '../../lib/client/launch.ts';
import { prepareRun } from '../../lib/client/new-run.ts';
import { saveFiles } from '../../lib/client/save-files.ts';
import { loadSettings } from '../../lib/config/load.ts';
import { InputError } from '../../lib/errors.ts';
import { pipelineNamed } from '../../lib/pipeline/find.ts';
import { type RunKind, RunLog } from '../../lib/runs/log.ts';
import type { RunResult } from '../../lib/runs/result.ts';
import { Artifacts } from '../../lib/store/artifacts.ts';
import { openStore } from '../../lib/store/open.ts';
import type { Run } from './connect.ts';

export interface Opened {
  start(pipeline: string, kind: RunKind, params: unknown, folderOf: (runId: string) => string): Promise<Run<RunResult>>;
  close(): Promise<void>;
}

/** What `connect` loads on first need, so that importing the package stays quick. */
export async function open(folder: string): Promise<Opened> {
  const settings = await loadSettings(folder);
  const artifacts = new Artifacts(await openStore(settings.store));
  const log = new RunLog(artifacts.store);
  const session = await openSession({
    settings,
    store: artifacts.store,
    run: { runId: `program-${randomBytes(4).toString('hex')}` },
    say: () => {},
  });
  const client = await session.connect().catch(async (error: unknown) => {
    await session.close();
    throw error;
  });
  return {
    close: session.close,
    async start(name, kind, params, folderOf) {
      if ((await loadSettings(folder)).store !== settings.store)
        throw new InputError('The config names another store than it did at connect(). Close, and connect again.');
      const pipeline = pipelineNamed(await loadPipelines(folder), name);
      const run = await prepareRun(pipeline, kind, params, { artifacts, settings, from: folder });
      await launch(session, run, { pipeline, log, say: () => {} });
      const handle = client.workflow.getHandle(run.runId);
      return {
        runId: run.runId,
        async result({ out = folderOf(run.runId), onProgress = () => {} } = {}) {
          const observer = { progress: onProgress, notice() {}, status() {} };
          return saveFiles(await follow(handle, { client, log }, observer, session.broken), out, artifacts);
        },
        cancel: async () => void (await handle.cancel()),
        approve: () => handle.signal('approve'),
        reject: () => handle.signal('reject'),
      };
    },
  };
}
