// Handles on the steps that the kit derives from a pipeline's model.
import { workflowInfo } from '@temporalio/workflow';
import type { Tracked } from '../forecasts/tracking.ts';
import type { TrackInput } from '../models/track.ts';
import { parseWorkflowType } from '../pipeline/workflow-types.ts';
import type { ModelSteps } from '../steps/model-steps.ts';
import { refuse } from './errors.ts';
import { run } from './state.ts';
import { type Handles, handleOf } from './steps.ts';

/** Fails with `otherwise` where the pipeline declares no model with a measure. */
export function modelStep<Name extends keyof ModelSteps>(name: Name, otherwise: string): Handles<ModelSteps>[Name] {
  const { pipeline: owner, role } = parseWorkflowType(workflowInfo().workflowType);
  // A tracker runs within the daily forecast, whose own state knows nothing of the pipeline's model.
  const pool = role === 'track' ? 'cpu' : run.modelPool;
  if (!pool) throw refuse(otherwise);
  return handleOf({ owner, name, pool, derived: true }) as Handles<ModelSteps>[Name];
}

/** The daily score of a model that has a `dateColumn`: its earlier forecasts against the dataset's actual values. */
export function scoreDays(input: TrackInput): Promise<Tracked> {
  return modelStep('track', 'scoreDays needs a model in pipeline.ts.')(input);
}
