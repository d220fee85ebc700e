import { formatHour, type Metrics, step } from 'headrace/pipeline';
import { pick } from './features/arrays.ts';
import { atHorizon } from './features/columns.ts';
import { Frame } from './features/frame.ts';
import { predictBaseline } from './models/baseline.ts';
import { fitEach, predictWith } from './models/fit.ts';
import { Scorer } from './models/scores.ts';
import type { Fold } from './select.ts';
import { openTable } from './table/stored.ts';
import { allDistricts, knownHours } from './table/table.ts';

export interface FoldScores {
  from: string;
  to: string;
  metrics: Metrics;
}

/** One fold of the rolling backtest: retrains every model on all before it, and scores it. */
export const backtest = step({ pool: 'cpu' }, async (fold: Fold, { artifacts }): Promise<FoldScores> => {
  const { window, seed } = fold;
  const table = await openTable(fold.table, artifacts);
  const frame = await Frame.of(table);
  const districts = allDistricts(table);
  const { horizon } = table.layout;
  const hours = knownHours(table, window.scored);
  const metrics: Metrics = {};
  for (const learner of fold.learners) {
    const scorer = new Scorer();
    for await (const { view, predictor } of fitEach(frame, { learner, window, seed, districts }))
      scorer.add(pick(view.pickups.own.values, hours), predictWith(predictor, view, atHorizon(hours, horizon)));
    metrics[learner.model] = scorer.scores;
  }
  const baseline = new Scorer();
  for await (const { pickups } of table.read(districts))
    baseline.add(pick(pickups.own, hours), predictBaseline(pickups.own, hours, horizon));
  metrics.baseline = baseline.scores;
  return { from: formatHour(table.start + hours[0]), to: formatHour(table.start + hours[hours.length - 1]), metrics };
});
