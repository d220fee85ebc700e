import { definePipeline, type ParamsOf } from 'headrace/pipeline';
import { predictParams, runParams } from './params.ts';

const pipeline = definePipeline({
  summary: 'any table of values over time, such as sales, sign-ups or load',
  example: 'run series --data sales.xlsx --horizon 28',
  params: runParams,
  predictParams,
  model: () => import('./model.ts'),
  daily: true,
});

export default pipeline;
export type Params = ParamsOf<typeof pipeline>;
export type PredictParams = ParamsOf<typeof pipeline, 'predict'>;

/** The keys of a result's `metrics`, besides `baseline`, for the client's types. */
export const scores = {
  models: ['smoothing', 'theta', 'intermittent', 'linear', 'boosting', 'combined'],
  measures: ['mase', 'mae', 'rmse'],
} as const;
