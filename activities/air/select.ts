import { quantile } from 'headrace/ml';
import { type Ref, step } from 'headrace/pipeline';
import { type AirModel, type ModelName, seesImages } from './models/model.ts';
import type { Forecasts } from './score.ts';
import type { Day } from './table/days.ts';
import { loadScored, type Scored, scoresOf } from './table/scored.ts';

/** A model that needs images must cut a simpler one's RMSE by this share to displace it. */
const MARGIN = 0.005;
/** When the best model is chosen, one day in this many is left out as an outlier. */
const ODD_DAY_IN = 300;

export interface Selected extends Pick<AirModel, 'best' | 'errors'> {
  /** Per model: R² on the validation folds. */
  validation: Record<string, number>;
}

/** Chooses the best model by its RMSE on the validation folds, and takes each one's interval from its errors there. */
export const select = step(
  { pool: 'cpu' },
  async (input: { days: Ref<Day[]>; forecasts: Forecasts[] }, { artifacts }): Promise<Selected> => {
    const { days, models } = await loadScored(input.days, input.forecasts, artifacts);
    const odd = oddDays({ days, models });
    const usual = <T>(rows: T[]): T[] => rows.filter((_, row) => !odd.has(row));
    const selected: Selected = { best: 'baseline', errors: {}, validation: {} };
    let leader: { name: ModelName; rmse: number } | undefined;
    for (const [name, levels] of models) {
      const [{ r2 }, { rmse }] = [scoresOf(days, levels), scoresOf(usual(days), usual(levels))];
      if (!leader || rmse < (seesImages(name) ? 1 - MARGIN : 1) * leader.rmse) leader = { name, rmse };
      const errors = levels.map(({ median }, row) => Math.log(days[row].actual / median));
      selected.errors[name] = [Math.min(0, quantile(errors, 0.1)), Math.max(0, quantile(errors, 0.9))];
      selected.validation[name] = r2;
    }
    return { ...selected, best: leader?.name ?? 'baseline' };
  },
);

/**
 * The days on which the models disagree most, as after a wild reading, so that no such day makes the choice alone.
 * They are found without the actual values, so leaving them out favours neither high nor low forecasts.
 */
function oddDays({ days, models }: Scored): Set<number> {
  const spreads = days.map((_, row) => {
    const means = [...models.values()].map((levels) => levels[row].mean);
    return Math.max(...means) - Math.min(...means);
  });
  const widestFirst = [...days.keys()].sort((a, b) => spreads[b] - spreads[a]);
  return new Set(widestFirst.slice(0, Math.round(days.length / ODD_DAY_IN)));
}
