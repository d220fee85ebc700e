import { defineFormat, type Ref, type Span, step } from 'headrace/pipeline';
import { loadTensorFlow } from 'headrace/tensorflow';
import { type Change, forecastChanges } from './models/forecast.ts';
import { FIT, type Fit, type ModelName, seesImages } from './models/model.ts';
import { DAYS, type Day } from './table/days.ts';

export interface ScoreInput {
  model: ModelName;
  fit: Ref<Fit>;
  days: Ref<Day[]>;
  /** The days to forecast. */
  targets: Span;
}

/** One model's log changes, each with the day that it is for. A model that sees images skips the days without one. */
export interface Forecasts {
  model: ModelName;
  changes: Ref<[target: number, change: Change][]>;
}

export const CHANGES = defineFormat<[number, Change][]>('air-changes', 2, {
  1: (medians: [number, number][]) => medians.map(([target, median]) => [target, { mean: median, median }]),
});

/** Forecasts some days with one fit. A workflow runs it on the gpu pool where the fit has a network. */
export const score = step(
  { pool: 'cpu' },
  async ({ model, targets: { from, to }, ...input }: ScoreInput, context): Promise<Forecasts> => {
    const { artifacts } = context;
    const fit = await artifacts.load(FIT, input.fit);
    const days = (await artifacts.load(DAYS, input.days)).filter(
      ({ target, pixels }) => target >= from && target < to && (pixels || !seesImages(model)),
    );
    const tf = fit.network && days.length > 0 ? (await loadTensorFlow(context)).tf : undefined;
    const changes = (await forecastChanges(fit, days, tf)).map((change, row): [number, Change] => [
      days[row].target,
      change,
    ]);
    return { model, changes: await artifacts.save(CHANGES, changes) };
  },
);
