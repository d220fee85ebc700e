// All that the workflows may see of the daily forecast.
export type { RunResult, StoredResult } from '../../lib/runs/result.ts';
export type { Intake } from './intake.ts';
export type { BackfillParams, DailyParams } from './pipeline.ts';
export type DailySteps = typeof import('./steps.ts');
