// All that the workflows may see of this pipeline.
export type { TemperatureModel } from './evaluate.ts';
export type { Inputs } from './join.ts';
export type { Archive } from './kernels/walk.ts';
export type { TemperatureParams, TemperaturePredictParams } from './params.ts';
export type TemperatureSteps = typeof import('./steps.ts');
export type { Partition } from './merge.ts';
