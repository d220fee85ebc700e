import { executeChild, isCancellation, workflowInfo } from '@temporalio/workflow';
import type { Asked, Tracked } from '../forecasts/tracking.ts';
import { explainFailure } from '../runs/failure.ts';
import { asFailure } from './errors.ts';
import { checkRevision, type WorkflowOptions } from './revision.ts';
import { type RunState, run } from './state.ts';

type Tracker = (parent: RunState, params: unknown, asked: Asked) => Promise<Tracked>;

/**
 * Makes a daily pipeline's `track` workflow, which tells the schedule how far the data reaches and how earlier forecasts
 * fared.
 *
 * ```ts
 * export const track = defineTracker(async (params: Params, asked) =>
 *   scoreDays({ dataset: await readDays(params), target: 'value', ...asked }),
 * );
 * ```
 */
export function defineTracker<Params>(
  track: (params: Params, asked: Asked) => Promise<Tracked>,
  options: WorkflowOptions = {},
): Tracker {
  return async (parent, params, asked) => {
    checkRevision(options);
    Object.assign(run, parent);
    return track(params as Params, asked).catch((error: unknown) => {
      throw asFailure(error);
    });
  };
}

export function trackForecasts(pipeline: string, params: unknown, asked: Asked): Promise<Tracked> {
  const workflowId = `${workflowInfo().workflowId}-track`;
  return executeChild<Tracker>(`${pipeline}Track`, { workflowId, args: [run, params, asked] });
}

/** Why a part of a run failed, for a run that goes on without it. A cancellation is passed on. */
export function causeOf(error: unknown): string {
  if (isCancellation(error)) throw error;
  return explainFailure(error).message;
}
