// All that the workflows may see of this pipeline.
export type { Region } from './clean.ts';
export type { TaxiModel } from './models/model.ts';
export type { Task } from './models/tasks.ts';
export type { TaxiParams, TaxiPredictParams } from './params.ts';
export type { Inputs } from './table/refresh.ts';
export type TaxiSteps = typeof import('./steps.ts');
export type { Cleaned, CleanInput } from './clean.ts';
