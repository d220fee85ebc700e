import { definePipeline, type ParamsOf } from 'headrace/pipeline';
import { predictParams, runParams } from './params.ts';

const pipeline = definePipeline({
  summary: 'the temperature at any place and day, from station readings',
  example: 'run temperature --near 58.41,15.62 --radius 40',
  params: runParams,
  predictParams,
  model: () => import('./model.ts'),
  daily: true,
  renamedSteps: { merge: 'features', choose: 'select' },
});

export default pipeline;
export type Params = ParamsOf<typeof pipeline>;
export type PredictParams = ParamsOf<typeof pipeline, 'predict'>;

/** The keys of a result's `metrics`, besides `baseline`, for the client's types. */
export const scores = { models: ['anomaly', 'seasonal', 'product', 'sum'], measures: ['rmse', 'mae'] } as const;
