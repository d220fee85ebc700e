import { predictForest } from '../../lib/ml/forest.ts';
import { type StepContext, step } from '../../lib/steps/step.ts';
import { defineFormat } from '../../lib/store/format.ts';
import type { Ref } from '../../lib/store/ref.ts';
import { loadTensorFlow } from '../../lib/tensorflow/load.ts';
import type { Span } from '../../lib/time.ts';
import { gridOf } from './models/grid.ts';
import { FIT, type Fit, type ModelName } from './models/model.ts';
import { predictNetwork } from './models/network.ts';
import { predictTabular } from './models/tabular.ts';
import { DAYS, type Day } from './table/days.ts';

export interface ScoreInput {
  model: ModelName;
  fit: Ref<Fit>;
  days: Ref<Day[]>;
  targets: Span;
}

/** One model's log changes, each with the day that it is for. A model that sees images skips the days without one. */
export interface Forecasts {
  model: ModelName;
  changes: Ref<[target: number, change: number][]>;
}

export const CHANGES = defineFormat<[number, number][]>('air-changes', 1);

/** No model may forecast more than a twentyfold change, however odd a day's input is. */
const LARGEST_CHANGE = 3;

async function forecast(
  { model, targets: [from, to], ...input }: ScoreInput,
  context: StepContext,
): Promise<Forecasts> {
  const { artifacts } = context;
  const { tabular, forest, network } = await artifacts.load(FIT, input.fit);
  const days = (await artifacts.load(DAYS, input.days)).filter(
    ({ target, pixels }) => target >= from && target < to && (pixels || !(forest || network)),
  );
  const parts = [
    tabular && predictTabular(tabular, days),
    forest && predictForest(forest, gridOf(days)),
    network && days.length > 0 && (await predictNetwork((await loadTensorFlow(context)).tf, network, days)),
  ];
  const changes = days.map(({ target }, row): [number, number] => {
    const change = parts.reduce((sum, part) => sum + (part ? part[row] : 0), 0);
    return [target, Math.max(-LARGEST_CHANGE, Math.min(LARGEST_CHANGE, change))];
  });
  return { model, changes: await artifacts.save(CHANGES, changes) };
}

export const score = step(import.meta.url, forecast);

/** The same, under a name of its own for the gpu pool. */
export const scoreNetwork = step(import.meta.url, forecast);
