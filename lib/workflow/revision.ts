import { patched, proxySinks, type Sinks, workflowInfo } from '@temporalio/workflow';
import { OUTDATED } from '../runs/failure.ts';
import { refuse } from './errors.ts';

export interface RevisionSinks extends Sinks {
  runs: { outdated(reason: string): void };
}

/** The options of `workflow` and `defineTracker`. */
export interface WorkflowOptions {
  /**
   * Raise it when a change to the workflow keeps unfinished runs from replaying. A worker that meets such a run ends it
   * and says so, and `headrace resume` starts it again. Default: 1.
   */
  revision?: number;
}

/** Call it before a workflow's first command. */
export function checkRevision({ revision = 1 }: WorkflowOptions): void {
  if (revision === 1 || patched(`revision-${revision}`)) return;
  const { workflowId, root } = workflowInfo();
  const reason = `${OUTDATED} To start it again from its parameters, run: headrace resume ${root?.workflowId ?? workflowId}`;
  proxySinks<RevisionSinks>().runs.outdated(reason);
  throw refuse(reason);
}
