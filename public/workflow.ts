// `headrace/workflow`: what a pipeline's workflows are made of.

export { type RowCounts, sumRows } from '../lib/runs/result.ts';
export { formatDay, parseDay } from '../lib/time.ts';
export { causeOf, defineTracker } from '../lib/workflow/daily.ts';
export { download } from '../lib/workflow/download.ts';
export { refuse } from '../lib/workflow/errors.ts';
export type { FanOutOptions } from '../lib/workflow/fan-out.ts';
export { fanOut, inGroups } from '../lib/workflow/fan-out.ts';
export { fingerprintFunctions } from '../lib/workflow/functions.ts';
export { scoreDays } from '../lib/workflow/model-steps.ts';
export type { PublishOptions } from '../lib/workflow/models.ts';
export { findModel, hasModel, publish } from '../lib/workflow/models.ts';
export { distinct, pick } from '../lib/workflow/pick.ts';
export type { Outcome } from '../lib/workflow/result.ts';
export { checkFlags, result } from '../lib/workflow/result.ts';
export type { WorkflowOptions } from '../lib/workflow/revision.ts';
export { proxySteps } from '../lib/workflow/steps.ts';
export { lackOfTensorFlow, whyNoTensorFlow } from '../lib/workflow/tensorflow.ts';
export { defineWorkflow, workflow } from '../lib/workflow/workflow.ts';
