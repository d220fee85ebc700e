import { type Booster, fitBoosting, predictBoosting } from '../../../lib/ml/boosting.ts';
import type { Matrix } from '../../../lib/ml/matrix.ts';
import { fitPoissonRegression, poissonFactor } from '../../../lib/ml/poisson-regression.ts';
import type { Random } from '../../../lib/ml/random.ts';
import { fitRidge, predictRidge, type Ridge } from '../../../lib/ml/ridge.ts';
import { mean } from '../../../lib/ml/statistics.ts';
import { type ColumnScale, type Day, matrixOf, scalesOf, standardise } from '../table/days.ts';
import { treeOptions } from './tabular.ts';

/**
 * Tomorrow's expected level, in µg/m³. It is the average of three forecasts, which validates better than any of them:
 * a Poisson regression, Poisson trees, and the median raised by its usual shortfall.
 */
export interface MeanModel {
  /** The training days' mean. The fits work in shares of it, so that a clean city is fitted as a polluted one is. */
  level: number;
  scales: ColumnScale[];
  /** The regression's. The first is the intercept. */
  weights: Float64Array;
  /** The trees' first guess, from today's mean and its last hour. */
  plane: Ridge;
  booster: Booster;
  medianFactor: number;
}

/** In days' worth of data. */
const PENALTY = 150;
/** A large constant column leaves the intercept all but free of the penalty. */
const CONSTANT = 30;
/** The trees' penalty suits a mean of about this size. */
const TREE_LEVEL = 10;

export function fitMean(days: Day[], medians: number[], random: Random): MeanModel {
  const actual = days.map((day) => day.actual);
  const [level, scales] = [mean(actual), scalesOf(days)];
  const x = regressionRows(days, scales);
  const weights = fitPoissonRegression(
    { x, y: actual, start: days.map(recentLevel) },
    { rows: [...days.keys()], columns: x.columns, penalty: PENALTY * level },
  );
  const plane = fitRidge(planeRows(days), actual, 1);
  const examples = { ...treeRows(days, plane, level), y: actual.map((value) => (TREE_LEVEL * value) / level) };
  const booster = fitBoosting(examples, treeOptions(days.length, 'poisson'), random);
  return { level, scales, weights, plane, booster, medianFactor: level / mean(medians) };
}

export function predictMean(model: MeanModel, days: Day[], medians: number[]): number[] {
  const { level, scales, weights, plane, booster, medianFactor } = model;
  const [standardised, { x, start }] = [regressionRows(days, scales), treeRows(days, plane, level)];
  const trees = predictBoosting(booster, x, start);
  return days.map((day, row) =>
    mean([
      recentLevel(day) * poissonFactor(weights, standardised, row),
      (trees[row] * level) / TREE_LEVEL,
      medians[row] * medianFactor,
    ]),
  );
}

const recentLevel = ({ today, lastHour }: Day): number => (today + lastHour) / 2 + 1;

const planeRows = (days: Day[]): Matrix => matrixOf(days.map(({ today, lastHour }) => [today, lastHour]));

const regressionRows = (days: Day[], scales: ColumnScale[]): Matrix =>
  matrixOf(days.map((day) => [CONSTANT, ...standardise(day, scales)]));

function treeRows(days: Day[], plane: Ridge, level: number): { x: Matrix; start: Float64Array } {
  return {
    x: matrixOf(days.map(({ columns }) => columns)),
    start: predictRidge(plane, planeRows(days)).map((value) => Math.max(1, (TREE_LEVEL * value) / level)),
  };
}
