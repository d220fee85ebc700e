import { applyIntervals } from 'headrace/ml';
import { type Candidate, formatHour, type Ref, saveText, step } from 'headrace/pipeline';
import type { Region } from './clean.ts';
import { pick } from './features/arrays.ts';
import { predictBaseline } from './models/baseline.ts';
import { type DistrictRows, hourlyCsv } from './models/csv.ts';
import { gatherForecasts, readForecast, type Trained } from './models/forecasts.ts';
import { INTERVALS, type Intervals, type TaxiModel } from './models/model.ts';
import { type DistrictTest, TEST_ROWS, type TestRows, TestTally } from './models/test-rows.ts';
import type { Split } from './table/split.ts';
import { openTable, partitionRefs, type StoredTable } from './table/stored.ts';
import { allDistricts, knownHours } from './table/table.ts';

export interface EvaluateInput {
  table: Ref<StoredTable>;
  split: Split;
  trained: Trained[];
  best: string;
  intervals: Ref<Intervals>;
  region: Region;
  simulated: boolean;
  assumed?: string;
}

export interface Evaluation {
  candidate: Candidate<TaxiModel>;
  rows: Ref<TestRows>;
}

/** Scores every model on the test rows, beside the baseline, and puts the version together. */
export const evaluate = step({ pool: 'cpu' }, async (input: EvaluateInput, context): Promise<Evaluation> => {
  const { artifacts } = context;
  const { best, region, intervals, simulated, assumed } = input;
  const table = await openTable(input.table, artifacts);
  const { start, layout } = table;
  const hours = knownHours(table, input.split.test.scored);
  const forecasts = gatherForecasts(input.trained);
  const fits = Object.fromEntries(forecasts.map((forecast) => [forecast.learner.model, forecast.fits]));
  const readers = forecasts
    .filter(({ learner }) => learner.model !== 'outlook')
    .map((forecast) => ({ name: forecast.learner.model, reader: readForecast(forecast, hours.length, artifacts) }));
  const bracketed = 'boosting' in fits ? 'boosting' : best;
  const [interval] = (await artifacts.load(INTERVALS, intervals))[bracketed];

  const tally = new TestTally(layout.districts.length);
  async function* scoreDistricts(): AsyncGenerator<DistrictRows> {
    for await (const { district, pickups } of table.read(allDistricts(table))) {
      const actual = pick(pickups.own, hours);
      const models: DistrictTest['models'] = {};
      for (const { name, reader } of readers) models[name] = (await reader.next()).value;
      models.baseline = predictBaseline(pickups.own, hours, layout.horizon);
      const { low, high } = applyIntervals(interval, models[bracketed]);
      tally.add({ actual, models, low, high });
      yield { district, columns: { actual, ...models, low, high } };
    }
  }
  context.addFile('predictions', await saveText('predictions.csv', hourlyCsv(table, hours, scoreDistricts()), context));
  context.addDetails({
    districts: layout.districts.length,
    testFrom: formatHour(start + hours[0]),
    horizon: layout.horizon,
    intervalCoverage: tally.coverage,
    simulated,
  });
  return {
    candidate: {
      model: {
        formatVersion: 1,
        region,
        table: input.table,
        partitions: partitionRefs(table),
        trainedTo: start + input.split.test.trainTo,
        best,
        fits,
        intervals,
        ...(assumed && { assumed }),
      },
      metrics: tally.metrics,
      best,
      measure: { name: 'rmse', better: 'lower' },
      data: { from: formatHour(start), to: formatHour(start + table.hours - 1) },
      simulated,
    },
    rows: await artifacts.save(TEST_ROWS, {
      hours,
      districts: tally.districts,
      interval: { model: bracketed, coverage: tally.coverage },
    }),
  };
});
