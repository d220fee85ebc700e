import type { Pipeline } from 'headrace/pipeline';
import { pcaPathOf, predictSchema, runSchema, type VectorsParams } from './params.ts';

export const vectors: Pipeline = {
  name: 'vectors',
  summary: 'an LOPQ index, to find the nearest of many vectors',
  steps: new URL('./steps.js', import.meta.url).href,
  params: { run: runSchema, predict: predictSchema },
  example: 'run vectors --data embeddings.npy --metric cosine',
  copies: (params) =>
    (['modelProto', 'modelPkl'] as const).flatMap((role): [string, string][] => {
      const path = (params as VectorsParams)[role];
      return path
        ? [
            [role, path],
            ['pca', pcaPathOf(path)],
          ]
        : [];
    }),
};
