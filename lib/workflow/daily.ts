import { executeChild, isCancellation, workflowInfo } from '@temporalio/workflow';
import type { Asked, Tracked } from '../forecasts/tracking.ts';
import { explainFailure } from '../runs/failure.ts';
import { asFailure } from './errors.ts';
import { type RunState, run } from './state.ts';

type Tracker = (parent: RunState, params: unknown, asked: Asked) => Promise<Tracked>;

/** Makes the workflow that tells the daily forecast how far a pipeline's data reaches, and how earlier forecasts fared. */
export function defineTracker<Params>(track: (params: Params, asked: Asked) => Promise<Tracked>): Tracker {
  return async (parent, params, asked) => {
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
