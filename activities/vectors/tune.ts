// The steps that let an index be searched for a recall.
import { step } from 'headrace/pipeline';
import type { Engine, VectorsModel } from './index/model.ts';
import { loadAlgebra } from './index/prepare.ts';
import {
  type CalibrateInput,
  calibrateLists,
  type FitInput,
  type Fitted,
  fitLists,
  type Survey,
  type SurveyInput,
  surveyShard,
} from './lists/build.ts';

/** Trains the lists' centroids, and draws the queries to calibrate with. */
export const lists = step({ pool: 'cpu' }, async (input: FitInput & { engine: Engine }, context): Promise<Fitted> => {
  const { algebra } = await loadAlgebra(input.engine, context);
  return fitLists(input, context.artifacts, algebra);
});

/** Sorts one shard into the lists, and finds those queries' true nearest in it. */
export const survey = step(
  { pool: 'cpu' },
  async (input: SurveyInput & { engine: Engine }, context): Promise<Survey> => {
    const { algebra } = await loadAlgebra(input.engine, context);
    return surveyShard(input, context.artifacts, algebra);
  },
);

/** Finds the effort that each recall takes, and adds the lists to the model. */
export const calibrate = step(
  { pool: 'cpu' },
  (input: CalibrateInput, { artifacts }): Promise<VectorsModel> => calibrateLists(input, artifacts),
);
