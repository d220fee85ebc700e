// The pipeline's parameters, each of which becomes a flag, and its model.
import { definePipeline, type ParamsOf, param, z } from 'headrace/pipeline';
import { model } from './model.ts';

const pipeline = definePipeline({
  summary: "a small network that predicts a number from a table's other columns",
  params: z.object({
    data: param.files('the tables to learn from (default: a simulated one)'),
    target: param.column('the column of numbers to predict (default: the last)'),
    ignore: z.array(z.string()).default([]).describe('columns to leave out'),
    dateOrder: param.dateOrder,
    sheet: param.sheet,
    folds: z.int().min(2).default(3).describe('the number of networks, each of which stops on a fold of its own'),
    epochs: z.int().min(1).default(60).describe('the most passes over the training rows'),
    requireGpu: param.requireGpu,
  }),
  model,
});

export default pipeline;
export type Params = ParamsOf<typeof pipeline>;

// This gives connect, loadModel and the tests the types of this pipeline.
declare module 'headrace/pipeline' {
  interface Pipelines {
    'example-network': typeof pipeline;
  }
}
