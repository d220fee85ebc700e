// The pipeline's parameters, each of which becomes a flag, and its model.
import { definePipeline, type ParamsOf, param, z } from 'headrace/pipeline';
import { model } from './model.ts';

const pipeline = definePipeline({
  summary: 'predicts one column of a table from the others',
  params: z.object({
    data: param.files('the tables to learn from (default: a simulated one)'),
    target: param.column('the column to predict (default: the last)'),
    task: z.enum(['numbers', 'classes']).optional().describe('what the target holds (default: found from its values)'),
    ignore: z.array(z.string()).default([]).describe('columns to leave out'),
    dateOrder: param.dateOrder,
    sheet: param.sheet,
    folds: z.int().min(2).default(5).describe('the number of folds on which the settings are chosen'),
    refit: z.boolean().default(true).describe('fit a model that passes the gate again, on the test rows too'),
  }),
  model,
});

export default pipeline;
export type Params = ParamsOf<typeof pipeline>;

// This gives connect, loadModel and the tests the types of this pipeline.
declare module 'headrace/pipeline' {
  interface Pipelines {
    'example-table': typeof pipeline;
  }
}
