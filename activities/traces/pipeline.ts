import { definePipeline, type ParamsOf } from 'headrace/pipeline';
import { predictParams, runParams } from './params.ts';

const pipeline = definePipeline({
  summary: 'the travel mode of GPS traces',
  example: 'run traces --traces my-traces.jsonl --label-column mode --group-column user',
  params: runParams,
  predictParams,
  model: () => import('./model.ts'),
  renamedSteps: { preprocess: 'features', choose: 'select', classify: 'score', thaw: 'importModel' },
});

export default pipeline;
export type Params = ParamsOf<typeof pipeline>;
export type PredictParams = ParamsOf<typeof pipeline, 'predict'>;

/** The keys of a result's `metrics`, besides `baseline`, for the client's types. */
export const scores = { models: ['cnn'], measures: ['accuracy', 'macroF1'] } as const;
