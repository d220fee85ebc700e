import { type CountIntervals, calibrateIntervals, concat, rmse } from 'headrace/ml';
import { type Ref, step } from 'headrace/pipeline';
import { pick } from './features/arrays.ts';
import { predictBaseline } from './models/baseline.ts';
import { bandsOf, LEAD_BANDS, momentsFor, rowsInBand } from './models/boosted.ts';
import { type Forecast, gatherForecasts, loadForecast, type Trained } from './models/forecasts.ts';
import { scoredHours } from './models/hours.ts';
import { INTERVALS, type Intervals } from './models/model.ts';
import { isBoosting, type Learner, type Task, tasksOf } from './models/tasks.ts';
import { foldWindows, type Split, type Window } from './table/split.ts';
import { openTable, type StoredTable } from './table/stored.ts';
import { allDistricts, knownHours, type Table } from './table/table.ts';

export interface SelectInput {
  table: Ref<StoredTable>;
  split: Split;
  trials: Trained[];
  folds: number;
  seed: number;
}

export interface Experiment {
  learner: Learner;
  rmse: number;
  milliseconds: number;
  chosen: boolean;
}

export interface Fold {
  table: Ref<StoredTable>;
  window: Window;
  learners: Learner[];
  seed: number;
}

export interface Selection {
  chosen: { best: string; intervals: Ref<Intervals> };
  experiments: Experiment[];
  plan: {
    /** Each model with its chosen settings, to be trained on all hours before the test. */
    tasks: Task[];
    /** The backtest's folds. */
    folds: Fold[];
    /** The models that prediction uses, to be trained on every hour for `--refit`. */
    refits: Task[];
  };
}

const INTERVAL_SHARE = 0.8;

/** Chooses each model's settings, the best model and the intervals, all on the validation hours. */
export const select = step({ pool: 'cpu' }, async (input: SelectInput, { artifacts }): Promise<Selection> => {
  const { split, seed } = input;
  const table = await openTable(input.table, artifacts);
  const { actual, baseline, outlookBands } = await validationRows(table, split.validation);
  const tried: { learner: Learner; forecast: Forecast; rmse: number }[] = [];
  for (const forecast of gatherForecasts(input.trials))
    tried.push({ learner: forecast.learner, forecast, rmse: rmse(actual, await loadForecast(forecast, artifacts)) });
  const ranked = tried.toSorted((a, b) => a.rmse - b.rmse);
  const winners = tried.filter(
    (trial) => trial === ranked.find(({ learner }) => learner.model === trial.learner.model),
  );
  const leader = ranked.filter(({ learner }) => learner.model !== 'outlook')[0];

  const intervals: Intervals = { baseline: [calibrateIntervals(actual, baseline, INTERVAL_SHARE)] };
  for (const { learner, forecast } of winners) {
    const predicted = await loadForecast(forecast, artifacts);
    intervals[learner.model] =
      learner.model === 'outlook'
        ? calibrateByLead(actual, predicted, outlookBands)
        : [calibrateIntervals(actual, predicted, INTERVAL_SHARE)];
  }

  const learners = winners.map(({ learner }) => (isBoosting(learner) ? { ...learner, stopEarly: false } : learner));
  const scored = learners.filter(({ model }) => model !== 'outlook');
  const best = leader.rmse < rmse(actual, baseline) ? leader.learner.model : 'baseline';
  const needed = learners.filter(({ model }) => model === best || model === 'outlook');
  const unscored = (trainTo: number): Window => ({ trainTo, scored: { from: trainTo, to: trainTo } });
  const tasksFor = (window: Window, learner: Learner): Task[] =>
    tasksOf({ table: input.table, window, learner, seed }, table);
  const backtest = foldWindows(knownHours(table, split.test.scored), input.folds, table.layout.horizon);
  return {
    chosen: { best, intervals: await artifacts.save(INTERVALS, intervals) },
    experiments: tried.map((trial) => ({
      learner: trial.learner,
      rmse: trial.rmse,
      milliseconds: trial.forecast.milliseconds,
      chosen: winners.includes(trial),
    })),
    plan: {
      tasks: learners.flatMap((learner) =>
        tasksFor(scored.includes(learner) ? split.test : unscored(split.test.trainTo), learner),
      ),
      folds: backtest.map((window) => ({ table: input.table, window, learners: scored, seed })),
      refits: needed.flatMap((learner) => tasksFor(unscored(table.hours), learner)),
    },
  };
});

/** Each is districts × the scored hours. `outlookBands` holds the band of the lead at which the outlook predicted each row. */
async function validationRows(
  table: Table,
  window: Window,
): Promise<{ actual: Float64Array; baseline: Float64Array; outlookBands: Uint8Array }> {
  const { horizon } = table.layout;
  const hoursOf = scoredHours(table, window);
  const [actual, baseline]: Float64Array[][] = [[], []];
  const bands: Uint8Array[] = [];
  for await (const { district, pickups } of table.read(allDistricts(table))) {
    const hours = hoursOf(district);
    actual.push(pick(pickups.own, hours));
    baseline.push(predictBaseline(pickups.own, hours, horizon));
    bands.push(bandsOf(momentsFor('outlook', hours, district, horizon)));
  }
  return {
    actual: concat(Float64Array, actual),
    baseline: concat(Float64Array, baseline),
    outlookBands: concat(Uint8Array, bands),
  };
}

/** Calibrates an interval for each band of lead times. A band with too few rows takes the overall one. */
function calibrateByLead(actual: Float64Array, predicted: Float64Array, bands: Uint8Array): CountIntervals[] {
  let overall: CountIntervals | undefined;
  return [...LEAD_BANDS, 0].map((_, band) => {
    const rows = rowsInBand(bands, band);
    if (rows.length >= 100) return calibrateIntervals(pick(actual, rows), pick(predicted, rows), INTERVAL_SHARE);
    overall ??= calibrateIntervals(actual, predicted, INTERVAL_SHARE);
    return overall;
  });
}
