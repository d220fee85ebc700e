import { join } from 'node:path';
import type { Command } from 'commander';
import type { NewRun } from '../../lib/client/new-run.ts';
import { checkCopies, checkOutputFolder, saveCopies, saveFiles } from '../../lib/client/save-files.ts';
import { InputError, messageOf, PermanentError } from '../../lib/errors.ts';
import { OUTDATED } from '../../lib/runs/failure.ts';
import type { StoredResult } from '../../lib/runs/result.ts';
import { refsIn } from '../../lib/store/ref.ts';
import { checkWritable } from '../../lib/store/writable.ts';
import { commandLine, printJson, say } from '../terminal/output.ts';
import { printResult } from '../terminal/result.ts';
import { Interrupted, onInterrupt } from './interrupt.ts';
import type { Workspace } from './workspace.ts';

export interface OutputOptions {
  out?: string;
  json?: boolean;
}

export function addOutputOptions(command: Command): Command {
  return command
    .option('--out <DIR>', 'where to save the files (default: out/RUN)')
    .option('--json', 'print the result as one JSON object');
}

/** Sees a new or unfinished run to its end, then saves its files and prints its result. */
export async function attend(
  workspace: Workspace,
  run: NewRun & { taskQueue?: string },
  options: OutputOptions,
): Promise<void> {
  const folder = options.out ?? run.out ?? join('out', run.runId);
  await checkOutputFolder(folder);
  const { artifacts } = workspace;
  const pipeline = (await workspace.pipelines()).find(({ name }) => name === run.pipeline);
  const finished = run.result && (await artifacts.hasAll(refsIn(run.result.files))) ? run.result : undefined;
  if (!finished && pipeline?.fault) throw new InputError(pipeline.fault);
  const copies = run.kind === 'run' ? (pipeline?.copies?.(run.input) ?? []) : [];
  await checkCopies(copies);
  if (!finished && run.taskQueue) await checkWritable(artifacts.store);
  if (!finished && run.taskQueue && pipeline)
    await (await import('../../lib/client/new-run.ts')).restoreInputs(run, pipeline, workspace);
  const stored = finished ?? (await execute(workspace, run));
  const result = await saveFiles(stored, folder, artifacts).catch((error: unknown) => {
    throw error instanceof InputError
      ? error
      : new PermanentError(`${messageOf(error)}\nTo go on from there: ${commandLine('resume', run.runId)}`);
  });
  await saveCopies(result, copies);
  if (options.json) printJson(result);
  else printResult(result);
  const example = pipeline?.example;
  if (result.details?.simulated && example) {
    say(`\nThat was simulated data. For real data:\n  ${commandLine(...example.split(' '))}`);
  }
}

export async function execute(
  { settings, artifacts, log, pipelines }: Workspace,
  run: NewRun & { taskQueue?: string },
): Promise<StoredResult> {
  const { openSession } = await import('../../infra/session.ts');
  const session = await openSession({ settings, store: artifacts.store, run, say });
  const interrupted = onInterrupt();
  const resume = commandLine('resume', run.runId);
  try {
    const pipeline = (await pipelines()).find(({ name }) => name === run.pipeline);
    const signal = AbortSignal.any([interrupted, session.broken]);
    const attempt = async (status: NewRun['status']): Promise<StoredResult> => {
      const { seeThrough } = await import('./see-through.ts');
      return seeThrough(session, { ...run, status }, { pipeline, log, signal });
    };
    return await attempt(run.status).catch((error: unknown) => {
      // A resumed run may be found outdated only now, when a worker first meets it.
      if (!run.taskQueue || !messageOf(error).includes(OUTDATED)) throw error;
      say('The run began under an earlier revision of its workflow, so it starts again.');
      return attempt('failed');
    });
  } catch (error) {
    if (error instanceof InputError) throw error;
    if (!interrupted.aborted) throw new PermanentError(`${messageOf(error)}\nTo go on from there: ${resume}`);
    const state = session.ownsPools ? 'Stopped. To go on from here' : 'The run goes on without you. To follow it again';
    throw new Interrupted(`\n${state}: ${resume}`);
  } finally {
    await session.close();
  }
}
