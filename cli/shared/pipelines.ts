import type { Command } from 'commander';
import type { RunKind } from '../../lib/runs/log.ts';
import { pipelines } from './workspace.ts';

/** Adds `run` or `predict`. The pipelines are loaded only where the command line names it, so that others start fast. */
export async function addPipelineCommands(program: Command, kind: RunKind, description: string): Promise<void> {
  const command = program.command(kind).usage('PIPELINE [options]').description(description);
  if (!process.argv.slice(2, 4).includes(kind)) return;
  const { addPipelineCommand } = await import('./pipeline-command.ts');
  for (const pipeline of await pipelines()) addPipelineCommand(command, pipeline, kind);
}
