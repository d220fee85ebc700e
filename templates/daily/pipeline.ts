// The pipeline's parameters, each of which becomes a flag, and its model.
import { definePipeline, type ParamsOf, param, z } from 'headrace/pipeline';
import { model } from './model.ts';

const pipeline = definePipeline({
  summary: 'a daily value, by weekday',
  params: z.object({
    data: param.files('tables with a date and a value (default: a simulated one)'),
    dateColumn: z.string().default('date').describe('the column of dates'),
    target: z.string().default('value').describe('the column to forecast'),
    dateOrder: param.dateOrder,
    sheet: param.sheet,
  }),
  model,
  // It can be scheduled: name it among the forecasts in temporal.config.ts.
  daily: true,
});

export default pipeline;
export type Params = ParamsOf<typeof pipeline>;

// This gives connect, loadModel and the tests the types of this pipeline.
declare module 'headrace/pipeline' {
  interface Pipelines {
    'example-daily': typeof pipeline;
  }
}
