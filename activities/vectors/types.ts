// All that the workflows may see of this pipeline.
export type { Cleaned } from './clean.ts';
export type { Imported } from './import.ts';
export type { Coder, Engine, Shard, VectorsModel } from './index/model.ts';
export type { VectorsParams, VectorsPredictParams } from './params.ts';
export type { Plan } from './plan.ts';
export type { Searched } from './search.ts';
export type { Partition } from './sources/collector.ts';
export type VectorsSteps = typeof import('./steps.ts');
export type Nearest = Awaited<ReturnType<VectorsSteps['truth']['run']>>;
