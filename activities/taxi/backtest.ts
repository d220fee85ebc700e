import { formatHour, type Metrics, step } from 'headrace/pipeline';
import { Frame } from './features/frame.ts';
import { predictBaseline } from './models/baseline.ts';
import { fitTask, predictFit } from './models/fit.ts';
import { score } from './models/forecasts.ts';
import type { Fold } from './select.ts';
import { actualPickups, knownHours, TABLE } from './table/table.ts';

export interface FoldScores {
  from: string;
  to: string;
  metrics: Metrics;
}

/** One fold of the rolling backtest: retrains every model on all before it, and scores it. */
export const backtest = step({ pool: 'cpu' }, async (fold: Fold, { artifacts }): Promise<FoldScores> => {
  const { window, seed } = fold;
  const table = await artifacts.load(TABLE, fold.table);
  const frame = new Frame(table);
  const hours = knownHours(table, window.scored);
  const actual = actualPickups(table, hours);
  const metrics: Metrics = {};
  for (const learner of fold.learners) {
    const fit = fitTask(frame, { learner, window, seed, districts: { from: 0, to: table.layout.districts.length } });
    metrics[learner.model] = score(actual, predictFit(fit, frame, hours));
  }
  metrics.baseline = score(actual, predictBaseline(table, hours));
  return { from: formatHour(table.start + hours[0]), to: formatHour(table.start + hours[hours.length - 1]), metrics };
});
