import { step } from 'headrace/pipeline';
import type { Trained } from './models/forecasts.ts';
import type { TaxiModel } from './models/model.ts';
import { TABLE } from './table/stored.ts';

/** Replaces a model's fits with those that were trained on every hour, test hours included. */
export const refit = step(
  { pool: 'cpu' },
  async ({ model, trained }: { model: TaxiModel; trained: Trained[] }, { artifacts }): Promise<TaxiModel> => {
    const { start, hours } = await artifacts.load(TABLE, model.table);
    const fits: TaxiModel['fits'] = {};
    for (const { learner, fit } of trained) if (fit) fits[learner.model] = [...(fits[learner.model] ?? []), fit];
    return { ...model, fits, trainedTo: start + hours };
  },
);
