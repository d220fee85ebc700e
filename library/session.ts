import { randomBytes } from 'node:crypto';
import { loadPipelines } from '../activities/pipelines.ts';
import { openSession } from '../infra/session.ts';
import { follow, launch } from '../lib/client/follow.ts';
import { prepareRun } from '../lib/client/new-run.ts';
import { saveFiles } from '../lib/client/save-files.ts';
import { loadSettings } from '../lib/config/load.ts';
import { InputError } from '../lib/errors.ts';
import { type RunKind, RunLog } from '../lib/runs/log.ts';
import type { RunResult } from '../lib/runs/result.ts';
import { Artifacts } from '../lib/store/artifacts.ts';
import { openStore } from '../lib/store/open.ts';
import type { Run } from './connect.ts';

export interface Opened {
  start(pipeline: string, kind: RunKind, params: unknown, folderOf: (runId: string) => string): Promise<Run<RunResult>>;
  close(): Promise<void>;
}

/** What `connect` loads on first need, so that importing the package stays quick. */
export async function open(folder: string): Promise<Opened> {
  const [settings, pipelines] = [await loadSettings(folder), await loadPipelines(folder)];
  const artifacts = new Artifacts(await openStore(settings.store));
  const session = await openSession({
    settings,
    pipelines,
    run: { runId: `program-${randomBytes(4).toString('hex')}` },
    say: () => {},
  });
  return {
    close: session.close,
    async start(name, kind, params, folderOf) {
      const pipeline = pipelines.find((own) => own.name === name);
      if (!pipeline)
        throw new InputError(
          `There is no pipeline ${name}. There are: ${pipelines.map((own) => own.name).join(', ')}.`,
        );
      const run = await prepareRun(pipeline, kind, params, { artifacts, settings, from: folder });
      const handle = await launch(session, run, new RunLog(artifacts.store));
      return {
        runId: run.runId,
        async result({ out = folderOf(run.runId), onProgress = () => {} } = {}) {
          const observer = { progress: onProgress, notice() {}, status() {} };
          return saveFiles(await follow(handle, session.client, observer, session.broken), out, artifacts);
        },
        cancel: async () => void (await handle.cancel()),
        approve: () => handle.signal('approve'),
        reject: () => handle.signal('reject'),
      };
    },
  };
}
