import { numberCell } from '../../lib/csv.ts';
import { coverage } from '../../lib/ml/metrics.ts';
import type { Candidate } from '../../lib/registry/registry.ts';
import { saveText } from '../../lib/steps/save-text.ts';
import { step } from '../../lib/steps/step.ts';
import type { FileRef, Ref } from '../../lib/store/ref.ts';
import { formatDay } from '../../lib/time.ts';
import type { AirModel } from './models/model.ts';
import type { Forecasts } from './score.ts';
import type { Day } from './table/days.ts';
import { loadScored, scoresOf } from './table/scored.ts';

export interface EvaluateInput {
  model: AirModel;
  days: Ref<Day[]>;
  forecasts: Forecasts[];
  firstDay: number;
  simulated: boolean;
}

export interface Evaluation {
  candidate: Candidate<AirModel>;
  predictions: FileRef;
  details: { testDays: number; testFrom: string; intervalCoverage: number; simulated: boolean };
}

export const evaluate = step(import.meta.url, async (input: EvaluateInput, context): Promise<Evaluation> => {
  const { model, simulated } = input;
  const { days, models } = await loadScored(input.days, input.forecasts, context.artifacts);
  const columns = [...models.values()];
  const lines = days.map(
    ({ target, today, actual }, row) =>
      `${formatDay(target)},${[today, actual, ...columns.map((column) => column[row])].map(numberCell)}\n`,
  );
  const [low, high] = (model.errors[model.best] ?? [0, 0]).map((error) =>
    (models.get(model.best) ?? []).map((value) => value * Math.exp(error)),
  );
  return {
    candidate: {
      model,
      metrics: Object.fromEntries([...models].map(([name, predicted]) => [name, scoresOf(days, predicted)])),
      best: model.best,
      measure: { name: 'rmse', better: 'lower' },
      data: { from: formatDay(input.firstDay), to: formatDay(days[days.length - 1].target) },
      simulated,
    },
    predictions: await saveText('predictions.csv', [`date,today,actual,${[...models.keys()]}\n`, ...lines], context),
    details: {
      testDays: days.length,
      testFrom: formatDay(days[0].target),
      intervalCoverage: coverage(
        days.map(({ actual }) => actual),
        low,
        high,
      ),
      simulated,
    },
  };
});
