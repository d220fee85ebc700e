import { mean, quantile } from '../../lib/ml/statistics.ts';
import { step } from '../../lib/steps/step.ts';
import type { Ref } from '../../lib/store/ref.ts';
import type { AirModel, ModelName } from './models/model.ts';
import type { Forecasts } from './score.ts';
import type { Day } from './table/days.ts';
import { loadScored, scoresOf } from './table/scored.ts';

/** A model must cut a simpler one's squared error by this share to displace it. */
const MARGIN = 0.01;

export interface Selected extends Pick<AirModel, 'best' | 'errors'> {
  /** Per model: R² on the validation folds. */
  validation: Record<string, number>;
}

/** Chooses the best model on the validation folds, and takes each one's interval from its errors there. */
export const select = step(
  import.meta.url,
  async (input: { days: Ref<Day[]>; forecasts: Forecasts[] }, { artifacts }): Promise<Selected> => {
    const { days, models } = await loadScored(input.days, input.forecasts, artifacts);
    const selected: Selected = { best: 'baseline', errors: {}, validation: {} };
    let leader: { name: ModelName; loss: number } | undefined;
    for (const [name, predicted] of models) {
      const errors = predicted.map((value, row) => Math.log(days[row].actual / value));
      const loss = mean(errors.map((error) => error ** 2));
      if (!leader || loss < (1 - MARGIN) * leader.loss) leader = { name, loss };
      selected.errors[name] = [Math.min(0, quantile(errors, 0.1)), Math.max(0, quantile(errors, 0.9))];
      selected.validation[name] = scoresOf(days, predicted).r2;
    }
    return { ...selected, best: leader?.name ?? 'baseline' };
  },
);
