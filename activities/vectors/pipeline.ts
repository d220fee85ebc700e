import { definePipeline, type ParamsOf, type z } from 'headrace/pipeline';
import { pcaPathOf, predictParams, runParams } from './params.ts';

const pipeline = definePipeline({
  summary: 'an LOPQ index, to find the nearest of many vectors',
  example: 'run vectors --data embeddings.npy --metric cosine',
  params: runParams,
  predictParams,
  model: () => import('./model.ts'),
  renamedSteps: { sample: 'features', cluster: 'train', quantize: 'train', search: 'score', writeResults: 'predict' },
  copies: (params) =>
    (['modelProto', 'modelPkl'] as const).flatMap((role): [string, string][] => {
      const path = (params as z.output<typeof runParams>)[role];
      return path
        ? [
            [role, path],
            ['pca', pcaPathOf(path)],
          ]
        : [];
    }),
});

export default pipeline;
export type Params = ParamsOf<typeof pipeline>;
export type PredictParams = ParamsOf<typeof pipeline, 'predict'>;

/** The keys of a result's `metrics`, besides `baseline`, for the client's types. */
export const scores = { models: ['lopq', 'lists'], measures: ['recallAt1', 'recallAt10', 'recallAt100'] } as const;
