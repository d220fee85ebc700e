// Chooses the learners' settings, and how to blend them, from their predictions for the folds' validation rows.
import { concat, logLoss, quantile, rmse } from 'headrace/ml';
import { mix, type Settings } from './learners.ts';

/** One learner on one fold. For boosting, `settings.trees` is the number at which it stopped. */
export interface Trial {
  settings: Settings;
  outputs: Float64Array;
}

/** How to fit a blend. */
export type Recipe = { settings: Settings; weight: number }[];

/** The final fit has more rows than a fold, and so can use more trees. */
const MORE_TREES = 1.2;

/**
 * The best linear model and the best boosting, in that order, with the weights that blend them best. Each fold has the
 * same trials in the same order. `actual` has the target of every fold's validation rows, one fold after the other.
 */
export function chooseRecipe(folds: Trial[][], actual: number[], hasClasses: boolean): Recipe {
  const error = (outputs: Float64Array): number => (hasClasses ? logLoss : rmse)(actual, outputs);
  const pooled = folds[0].map((_, at) => pool(folds.map((trials) => trials[at])));
  const [linear, boosting] = ['linear', 'boosting'].map((learner) => {
    const trials = pooled.filter(({ settings }) => settings.learner === learner);
    return lowest(trials, ({ outputs }) => error(outputs));
  });
  const blends = Array.from({ length: 11 }, (_, tenths) => [
    { ...linear, weight: tenths / 10 },
    { ...boosting, weight: (10 - tenths) / 10 },
  ]);
  return lowest(blends, (blend) => error(mix(blend))).map(({ settings, weight }) => ({ settings, weight }));
}

/** One learner's trials on all the folds, as one. */
function pool(trials: Trial[]): Trial {
  const [{ settings }] = trials;
  const parts = trials.map((trial) => trial.outputs);
  const outputs = concat(Float64Array, parts);
  if (settings.learner !== 'boosting') return { settings, outputs };
  const stops = trials.map((trial) => ('trees' in trial.settings ? trial.settings.trees : 0));
  return { settings: { ...settings, trees: Math.ceil(MORE_TREES * quantile(stops, 0.5)) }, outputs };
}

function lowest<T>(items: T[], score: (item: T) => number): T {
  const scores = items.map(score);
  return items[scores.indexOf(Math.min(...scores))];
}
