import type { Command } from 'commander';
import { untilAborted } from '../lib/client/abortable.ts';
import { InputError } from '../lib/errors.ts';
import { findRun, openWorkspace } from './shared/workspace.ts';
import { print, say } from './terminal/output.ts';

const PATIENCE_MS = 30_000;

export function addCancel(program: Command): void {
  program
    .command('cancel <RUN>')
    .description('stop a run, and leave the current model as it is')
    .action(async (runId: string) => {
      const workspace = await openWorkspace();
      const run = await findRun(workspace, runId);
      if (run.status !== 'running') throw new InputError(`Run ${runId} is not running: it is ${run.status}.`);
      const { openSession } = await import('../infra/session.ts');
      const { connect, close } = await openSession({
        settings: workspace.settings,
        store: workspace.artifacts.store,
        run,
        say,
      });
      try {
        const client = await connect();
        const handle = client.workflow.getHandle(runId);
        await handle.cancel();
        await untilAborted(client, AbortSignal.timeout(PATIENCE_MS), () => handle.result()).catch(() => {});
      } catch (error) {
        if ((error as Error).name !== 'WorkflowNotFoundError') throw error;
        // It never reached Temporal, or was terminated there: only its record is left to close.
        const latest = await findRun(workspace, runId);
        if (latest.status === 'running') await workspace.log.save({ ...latest, status: 'cancelled' });
      } finally {
        await close();
      }
      const { status } = await findRun(workspace, runId);
      print(
        `Run ${runId} ${status === 'running' ? 'will be cancelled as soon as a worker takes it up' : `is ${status}`}.`,
      );
    });
}
