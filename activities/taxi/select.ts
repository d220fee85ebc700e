import { type CountIntervals, calibrateIntervals, lowerBound, rmse } from 'headrace/ml';
import { type Ref, step } from 'headrace/pipeline';
import { predictBaseline } from './models/baseline.ts';
import { LEAD_BANDS, momentsFor } from './models/boosted.ts';
import { gatherForecasts, type Trained } from './models/forecasts.ts';
import { INTERVALS, type Intervals } from './models/model.ts';
import { isBoosting, type Learner, type Task, tasksOf } from './models/tasks.ts';
import { foldWindows, type Split, type Window } from './table/split.ts';
import { actualPickups, knownHours, TABLE, type Table } from './table/table.ts';

export interface SelectInput {
  table: Ref<Table>;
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
  table: Ref<Table>;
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
  const table = await artifacts.load(TABLE, input.table);
  const hours = knownHours(table, split.validation.scored);
  const actual = actualPickups(table, hours);
  const forecasts = await gatherForecasts(
    input.trials,
    { districts: table.layout.districts.length, hours: hours.length },
    artifacts,
  );
  const tried = forecasts.map((forecast) => ({ ...forecast, rmse: rmse(actual, forecast.predicted) }));
  const ranked = tried.toSorted((a, b) => a.rmse - b.rmse);
  const winners = tried.filter(
    (trial) => trial === ranked.find(({ learner }) => learner.model === trial.learner.model),
  );
  const leader = ranked.filter(({ learner }) => learner.model !== 'outlook')[0];

  const baseline = predictBaseline(table, hours);
  const intervals: Intervals = { baseline: [calibrateIntervals(actual, baseline, INTERVAL_SHARE)] };
  for (const { learner, predicted } of winners) {
    intervals[learner.model] =
      learner.model === 'outlook'
        ? calibrateByLead(table, hours, predicted)
        : [calibrateIntervals(actual, predicted, INTERVAL_SHARE)];
  }

  const learners = winners.map(({ learner }) => (isBoosting(learner) ? { ...learner, stopEarly: false } : learner));
  const scored = learners.filter(({ model }) => model !== 'outlook');
  const best = leader.rmse < rmse(actual, baseline) ? leader.learner.model : 'baseline';
  const needed = learners.filter(({ model }) => model === best || model === 'outlook');
  const everyHour = { trainTo: table.hours, scored: { from: table.hours, to: table.hours } };
  const tasksFor = (window: Window, learner: Learner): Task[] =>
    tasksOf({ table: input.table, window, learner, seed }, table);
  const backtest = foldWindows(knownHours(table, split.test.scored), input.folds, table.layout.horizon);
  return {
    chosen: { best, intervals: await artifacts.save(INTERVALS, intervals) },
    experiments: tried.map((trial) => ({
      learner: trial.learner,
      rmse: trial.rmse,
      milliseconds: trial.milliseconds,
      chosen: winners.includes(trial),
    })),
    plan: {
      tasks: learners.flatMap((learner) => tasksFor(split.test, learner)),
      folds: backtest.map((window) => ({ table: input.table, window, learners: scored, seed })),
      refits: needed.flatMap((learner) => tasksFor(everyHour, learner)),
    },
  };
});

/** Calibrates an interval for each band of lead times. A band with too few rows takes the overall one. */
function calibrateByLead(table: Table, hours: number[], predicted: Float64Array): CountIntervals[] {
  const { districts, horizon } = table.layout;
  const actual = actualPickups(table, hours);
  const bands = districts.flatMap((_, district) => {
    const { cutoffs } = momentsFor('outlook', hours, district, horizon);
    return hours.map((hour, at) => lowerBound(LEAD_BANDS, hour - cutoffs[at]));
  });
  const overall = calibrateIntervals(actual, predicted, INTERVAL_SHARE);
  return [...LEAD_BANDS, 0].map((_, band) => {
    const [own, ownPredicted] = [actual, predicted].map((values) => values.filter((_, row) => bands[row] === band));
    return own.length < 100 ? overall : calibrateIntervals(own, ownPredicted, INTERVAL_SHARE);
  });
}
