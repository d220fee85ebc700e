import type { Settings } from '../../lib/config/schema.ts';
import { InputError } from '../../lib/errors.ts';
import type { Pipeline } from '../../lib/pipeline/pipeline.ts';
import { RunLog, type RunRecord } from '../../lib/runs/log.ts';
import { Artifacts } from '../../lib/store/artifacts.ts';
import { openStore } from '../../lib/store/open.ts';
import { commandLine } from '../terminal/output.ts';

/** The settings and the store of the folder that the user runs in. */
export interface Workspace {
  settings: Settings;
  artifacts: Artifacts;
  log: RunLog;
  /** The built-in ones, and the project's own. */
  pipelines(): Promise<Pipeline[]>;
}

let loaded: Promise<Pipeline[]> | undefined;
let opened: Promise<Workspace> | undefined;

export function pipelines(): Promise<Pipeline[]> {
  // esbuild compiles the project's own in its process, while this one loads the built-in ones.
  loaded ??= import('../../lib/code/project.ts').then(async ({ compilePipelines }) => {
    const [code, { loadPipelines }] = await Promise.all([
      compilePipelines(process.cwd()),
      import('../../activities/pipelines.ts'),
    ]);
    return loadPipelines(process.cwd(), code);
  });
  return loaded;
}

export function openWorkspace(): Promise<Workspace> {
  opened ??= open();
  return opened;
}

async function open(): Promise<Workspace> {
  const settings = await (await import('../../lib/config/load.ts')).loadSettings();
  const store = await openStore(settings.store);
  return { settings, artifacts: new Artifacts(store), log: new RunLog(store), pipelines };
}

export async function findRun({ log, settings }: Workspace, runId: string): Promise<RunRecord> {
  const record = await log.get(runId);
  if (record) return record;
  throw new InputError(`There is no run ${runId} in ${settings.store}. List them with: ${commandLine('runs')}`);
}
