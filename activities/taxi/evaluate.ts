import { applyIntervals, coverage } from 'headrace/ml';
import { type Candidate, defineFormat, formatHour, type Ref, saveText, step } from 'headrace/pipeline';
import type { Region } from './clean.ts';
import { predictBaseline } from './models/baseline.ts';
import { hourlyCsv } from './models/csv.ts';
import { gatherForecasts, score, type Trained } from './models/forecasts.ts';
import { INTERVALS, type Intervals, type TaxiModel } from './models/model.ts';
import type { Split } from './table/split.ts';
import { actualPickups, knownHours, TABLE, type Table } from './table/table.ts';

export interface EvaluateInput {
  table: Ref<Table>;
  split: Split;
  trained: Trained[];
  best: string;
  intervals: Ref<Intervals>;
  region: Region;
  simulated: boolean;
  assumed?: string;
}

/** The test rows. Each array is districts × hours. */
export interface TestRows {
  hours: number[];
  actual: Float64Array;
  models: Record<string, Float64Array>;
  /** Boosting's interval, or the best model's where boosting was not trained. */
  interval: { model: string; low: Float64Array; high: Float64Array };
}

export const TEST_ROWS = defineFormat<TestRows>('taxi-test-rows', 1);

export interface Evaluation {
  candidate: Candidate<TaxiModel>;
  rows: Ref<TestRows>;
}

/** Scores every model on the test rows, beside the baseline, and puts the version together. */
export const evaluate = step({ pool: 'cpu' }, async (input: EvaluateInput, context): Promise<Evaluation> => {
  const { artifacts } = context;
  const { best, region, intervals, simulated, assumed } = input;
  const table = await artifacts.load(TABLE, input.table);
  const { start, layout } = table;
  const hours = knownHours(table, input.split.test.scored);
  const actual = actualPickups(table, hours);
  const forecasts = await gatherForecasts(
    input.trained,
    { districts: layout.districts.length, hours: hours.length },
    artifacts,
  );
  const scored = forecasts.filter(({ learner }) => learner.model !== 'outlook');
  const models: TestRows['models'] = Object.fromEntries(
    scored.map(({ learner, predicted }) => [learner.model, predicted]),
  );
  models.baseline = predictBaseline(table, hours);

  const bracketed = 'boosting' in models ? 'boosting' : best;
  const { low, high } = applyIntervals((await artifacts.load(INTERVALS, intervals))[bracketed][0], models[bracketed]);
  const fits = Object.fromEntries(forecasts.map((forecast) => [forecast.learner.model, forecast.fits]));
  const lines = hourlyCsv(table, hours, { actual, ...models, low, high });
  context.addFile('predictions', await saveText('predictions.csv', lines, context));
  context.addDetails({
    districts: layout.districts.length,
    testFrom: formatHour(start + hours[0]),
    horizon: layout.horizon,
    intervalCoverage: coverage(actual, low, high),
    simulated,
  });
  return {
    candidate: {
      model: {
        formatVersion: 1,
        region,
        table: input.table,
        trainedTo: start + input.split.test.trainTo,
        best,
        fits,
        intervals,
        ...(assumed && { assumed }),
      },
      metrics: Object.fromEntries(Object.entries(models).map(([name, predicted]) => [name, score(actual, predicted)])),
      best,
      measure: { name: 'rmse', better: 'lower' },
      data: { from: formatHour(start), to: formatHour(start + table.hours - 1) },
      simulated,
    },
    rows: await artifacts.save(TEST_ROWS, { hours, actual, models, interval: { model: bracketed, low, high } }),
  };
});
