// All that the workflows may see of this pipeline.
export type { Cleaned } from './clean.ts';
export type { TracesModel } from './models/model.ts';
export type { Fields, TracesParams, TracesPredictParams } from './params.ts';
export type TracesSteps = typeof import('./steps.ts');
export type { Chosen } from './choose.ts';
export type { Classified, ClassifyInput } from './classify.ts';
export type { Split } from './split.ts';
export type { TrainedFold } from './train.ts';
