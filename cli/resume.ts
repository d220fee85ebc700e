import type { Command } from 'commander';
import { addOutputOptions, attend, type OutputOptions } from './shared/attend.ts';
import { findRun, openWorkspace } from './shared/workspace.ts';

export function addResume(program: Command): void {
  const command = program.command('resume <RUN>').description('finish an interrupted, failed or cancelled run');
  addOutputOptions(command).action(async (runId: string, options: OutputOptions) => {
    const workspace = await openWorkspace();
    await attend(workspace, await findRun(workspace, runId), options);
  });
}
