// `headrace/workflow`: what a pipeline's workflows are made of.
export { defineTracker } from './daily.ts';
export { download } from './download.ts';
export { refuse } from './errors.ts';
export { fanOut } from './fan-out.ts';
export { findModel, publish } from './models.ts';
export { pick } from './pick.ts';
export { type RowCounts, sumRows } from './rows.ts';
export { proxySteps } from './steps.ts';
export { defineWorkflow, type Outcome } from './track.ts';
