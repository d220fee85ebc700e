import type { Command } from 'commander';
import type { RunKind } from '../../lib/runs/log.ts';
import { openWorkspace, pipelines } from './workspace.ts';

/** Adds `run` or `predict`. The pipelines are loaded only where the command line names it, so that others start fast. */
export async function addPipelineCommands(program: Command, kind: RunKind, description: string): Promise<void> {
  const command = program.command(kind).usage('PIPELINE [options]').description(description);
  if (!process.argv.slice(2, 4).includes(kind)) return;
  // A broken config is reported once the flags have been read, and does not stand in the way of --help.
  openWorkspace().catch(() => {});
  const [all, { addPipelineCommand }] = await Promise.all([pipelines(), import('./pipeline-command.ts')]);
  for (const pipeline of all) addPipelineCommand(command, pipeline, kind);
}
