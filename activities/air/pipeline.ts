import { definePipeline, type ParamsOf, type z } from 'headrace/pipeline';
import { predictParams, runParams } from './params.ts';

const pipeline = definePipeline({
  summary: "tomorrow's PM2.5, from today's readings, weather and satellite images",
  example: 'run air --pm25 my-readings.csv --lat 39.95 --lon 116.47 --weather open-meteo',
  params: runParams,
  predictParams,
  model: () => import('./model.ts'),
  daily: true,
  renamedSteps: { scoreNetwork: 'score' },
  async cannotBeScheduled(params) {
    const { locationIds, pm25 } = params as z.output<typeof runParams>;
    if (locationIds.length === 0 || pm25.length > 0) return undefined;
    const { apiKey, NO_KEY } = await import('./sources/openaq.ts');
    return apiKey() ? undefined : NO_KEY;
  },
});

export default pipeline;
export type Params = ParamsOf<typeof pipeline>;
export type PredictParams = ParamsOf<typeof pipeline, 'predict'>;

/** The keys of a result's `metrics`, besides `baseline`, for the client's types. */
export const scores = {
  models: ['line', 'tabular', 'forest', 'cnn', 'combined'],
  measures: ['r2', 'rmse', 'mae'],
} as const;
