import { rmse } from 'headrace/ml';
import { type Comparison, type Ref, step } from 'headrace/pipeline';
import type { Change } from './models/forecast.ts';
import type { ModelName } from './models/model.ts';
import type { Forecasts } from './score.ts';
import { DAYS, type Day } from './table/days.ts';
import { levelOf, loadChanges } from './table/scored.ts';

export interface Contender {
  best: ModelName;
  forecasts: Forecasts[];
}

/** Scores both versions on the days that both have forecast. As in use, `tabular` fills the days without an image. */
export const compare = step(
  { pool: 'cpu' },
  async (input: { days: Ref<Day[]>; candidate: Contender; current: Contender }, { artifacts }): Promise<Comparison> => {
    const [own, other] = await Promise.all(
      [input.candidate, input.current].map(async ({ best, forecasts }) => {
        const changes = await loadChanges(forecasts, artifacts);
        return new Map([...(changes.get('tabular') ?? []), ...(changes.get(best) ?? [])]);
      }),
    );
    const days = (await artifacts.load(DAYS, input.days)).filter(
      ({ target, actual }) => actual > 0 && own.has(target) && other.has(target),
    );
    if (days.length === 0) return { incomparable: 'it was trained on all of these test days' };
    const errorOf = (changes: Map<number, Change>): number =>
      rmse(
        days.map(({ actual }) => actual),
        days.map((day) => levelOf(day, changes.get(day.target)).mean),
      );
    return { rows: days.length, candidate: errorOf(own), current: errorOf(other) };
  },
);
