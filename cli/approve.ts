import type { Command } from 'commander';
import { InputError } from '../lib/errors.ts';
import { findRun, openWorkspace } from './shared/workspace.ts';
import { print, say } from './terminal/output.ts';

const VERBS = {
  approve: 'let a run that was started with --approve make its version current',
  reject: 'end such a run, and leave the current version as it is',
};

export function addApprove(program: Command): void {
  for (const [verb, description] of Object.entries(VERBS)) {
    program
      .command(`${verb} <RUN>`)
      .description(description)
      .action(async (runId: string) => {
        const workspace = await openWorkspace();
        const { status, input } = await findRun(workspace, runId);
        if (status !== 'running') throw new InputError(`Run ${runId} is not waiting: it is ${status}.`);
        if (!(input as { approve?: boolean } | undefined)?.approve)
          throw new InputError(`Run ${runId} was not started with --approve.`);
        const { withClient } = await import('../infra/session.ts');
        await withClient(workspace.settings, say, (client) => client.workflow.getHandle(runId).signal(verb));
        print(`Run ${runId} is ${verb.replace(/e?$/, 'ed')}.`);
      });
  }
}
