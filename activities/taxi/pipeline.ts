import { definePipeline, type ParamsOf } from 'headrace/pipeline';
import { predictParams, runParams } from './params.ts';

const pipeline = definePipeline({
  summary: 'hourly pickups per district, from trips or counts',
  example: 'run taxi --service green --months 2024-01..2024-06',
  params: runParams,
  predictParams,
  model: () => import('./model.ts'),
  daily: true,
});

export default pipeline;
export type Params = ParamsOf<typeof pipeline>;
export type PredictParams = ParamsOf<typeof pipeline, 'predict'>;

/** The keys of a result's `metrics`, besides `baseline`, for the client's types. */
export const scores = { models: ['linear', 'forest', 'boosting'], measures: ['rmse', 'mae', 'mpe'] } as const;
