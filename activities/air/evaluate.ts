import { coverage } from 'headrace/ml';
import { type Candidate, type FileRef, formatDay, numberCell, type Ref, saveText, step } from 'headrace/pipeline';
import type { AirModel } from './models/model.ts';
import type { Forecasts } from './score.ts';
import type { Day } from './table/days.ts';
import { intervalOf, loadScored, scoresOf } from './table/scored.ts';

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
  // Programs may count on the places of the other columns, so the line's comes after them.
  const named = [...models].sort(([a], [b]) => Number(a === 'line') - Number(b === 'line'));
  const withMedian = named.filter(([name]) => name !== 'baseline' && name !== 'line');
  const header = ['date,today,actual', ...named.map(([name]) => name), ...withMedian.map(([name]) => `${name}_median`)];
  const lines = days.map(({ target, today, actual }, row) => {
    const forecasts = [...named.map(([, own]) => own[row].mean), ...withMedian.map(([, own]) => own[row].median)];
    return `${formatDay(target)},${[today, actual, ...forecasts].map(numberCell)}\n`;
  });
  const intervals = (models.get(model.best) ?? []).map((level) => intervalOf(level, model.errors[model.best]));
  return {
    candidate: {
      model,
      metrics: Object.fromEntries([...models].map(([name, predicted]) => [name, scoresOf(days, predicted)])),
      best: model.best,
      measure: { name: 'rmse', better: 'lower' },
      mustNotLoseTo: models.has('line') ? ['line'] : [],
      data: { from: formatDay(input.firstDay), to: formatDay(days[days.length - 1].target) },
      simulated,
    },
    predictions: await saveText('predictions.csv', [`${header}\n`, ...lines], context),
    details: {
      testDays: days.length,
      testFrom: formatDay(days[0].target),
      intervalCoverage: coverage(
        days.map(({ actual }) => actual),
        intervals.map(({ low }) => low),
        intervals.map(({ high }) => high),
      ),
      simulated,
    },
  };
});
