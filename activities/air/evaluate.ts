import { coverage } from 'headrace/ml';
import { type Candidate, formatDay, numberCell, type Ref, type Span, saveText, step } from 'headrace/pipeline';
import type { Joined } from './join.ts';
import type { AirModel } from './models/model.ts';
import type { Forecasts } from './score.ts';
import type { Selected } from './select.ts';
import type { Day } from './table/days.ts';
import { intervalOf, loadScored, scoresOf } from './table/scored.ts';
import type { Trained } from './train.ts';

export interface EvaluateInput {
  /** What the model was made from. It keeps most of that, so that newer data is read in the same way. */
  origin: Pick<AirModel, 'inputs' | 'units' | 'view' | 'cutoffHour' | 'variables'> & {
    joined: Joined;
    simulated: boolean;
  };
  days: Ref<Day[]>;
  test: Span;
  /** The fits on all training days, and their forecasts of the test days. */
  trained: Trained[];
  forecasts: Forecasts[];
  selected: Selected;
}

export interface Evaluation {
  candidate: Candidate<AirModel>;
  tested: { testDays: number; testFrom: string; intervalCoverage: number };
}

/** Scores every model on the test days, beside the baseline, and puts the version together. */
export const evaluate = step({ pool: 'cpu' }, async (input: EvaluateInput, context): Promise<Evaluation> => {
  const { joined, simulated } = input.origin;
  const model = modelOf(input);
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
  const intervalCoverage = coverage(
    days.map(({ actual }) => actual),
    intervals.map(({ low }) => low),
    intervals.map(({ high }) => high),
  );
  const tested = { testDays: days.length, testFrom: formatDay(days[0].target), intervalCoverage };
  context.addFile('predictions', await saveText('predictions.csv', [`${header}\n`, ...lines], context));
  context.addDetails({ ...tested, simulated });
  return {
    candidate: {
      model,
      metrics: Object.fromEntries([...models].map(([name, predicted]) => [name, scoresOf(days, predicted)])),
      best: model.best,
      measure: { name: 'rmse', better: 'lower' },
      mustNotLoseTo: models.has('line') ? ['line'] : [],
      data: { from: formatDay(joined.days.from), to: formatDay(days[days.length - 1].target) },
      simulated,
    },
    tested,
  };
});

/** The version keeps the best model's fit, and `tabular` to fall back on. */
function modelOf({ origin, test, trained, selected: { best, errors } }: EvaluateInput): AirModel {
  const { inputs, joined, units, view, cutoffHour, variables } = origin;
  const kept = trained.filter(({ model }) => model === best || model === 'tabular');
  const fits = Object.fromEntries(kept.map(({ model, fit }) => [model, fit]));
  return {
    formatVersion: 2,
    inputs,
    sites: joined.sites,
    units,
    view,
    cutoffHour,
    variables,
    best,
    fits,
    errors,
    trainedTo: test.from,
  };
}
