import {
  type Booster,
  fitBoosting,
  fitPoissonRegression,
  fitRidge,
  type Matrix,
  mean,
  poissonFactor,
  predictBoosting,
  predictRidge,
  type Random,
  type Ridge,
} from 'headrace/ml';
import { LEVEL_COLUMNS, levelAt } from '../table/columns.ts';
import { type ColumnScale, type Day, matrixOf, scalesOf, standardise } from '../table/days.ts';
import { type Ranges, rangesOf, withinRanges } from '../table/ranges.ts';
import { fitTabular, predictTabular, type Tabular, treeOptions } from './tabular.ts';

/**
 * Tomorrow's expected level, in µg/m³. It is the average of four forecasts, which validates better than any of them: a
 * Poisson regression, a plane, Poisson trees that start from the plane, and a fit in logs, raised by its usual shortfall.
 */
export interface MeanModel {
  /** The training days' mean. The fits work in shares of it, so that a clean city is fitted as a polluted one is. */
  level: number;
  ranges: Ranges;
  scales: ColumnScale[];
  /** The regression's. The first is the intercept. */
  weights: Float64Array;
  /** Least squares on the last hour, today's mean and the last 30 days'. */
  plane: Ridge;
  booster: Booster;
  inLogs: Tabular;
  shortfall: number;
}

/** In days' worth of data. */
const PENALTY = 150;
/** A large constant column leaves the intercept all but free of the penalty. */
const CONSTANT = 30;
/** The trees' penalty suits a mean of about this size. */
const TREE_LEVEL = 10;

export function fitMean(training: Day[], random: Random): MeanModel {
  const ranges = rangesOf(training);
  const days = withinRanges(training, ranges);
  const actual = days.map((day) => day.actual);
  const [level, scales, inLogs] = [mean(actual), scalesOf(days), fitTabular(days, random)];
  const x = regressionRows(days, scales);
  const weights = fitPoissonRegression(
    { x, y: actual, start: days.map(recentLevel) },
    { rows: [...days.keys()], columns: x.columns, penalty: PENALTY * level },
  );
  const plane = fitRidge(planeRows(days), actual, 1);
  const examples = { ...treeRows(days, plane, level), y: actual.map((value) => (TREE_LEVEL * value) / level) };
  const booster = fitBoosting(examples, treeOptions(days.length, 'poisson'), random);
  return { level, ranges, scales, weights, plane, booster, inLogs, shortfall: level / mean(mediansOf(inLogs, days)) };
}

export function predictMean(model: MeanModel, given: Day[]): number[] {
  const { level, ranges, scales, weights, plane, booster, inLogs, shortfall } = model;
  const days = withinRanges(given, ranges);
  const [standardised, { x, start }] = [regressionRows(days, scales), treeRows(days, plane, level)];
  const [trees, medians] = [predictBoosting(booster, x, start), mediansOf(inLogs, days)];
  return days.map((day, row) =>
    mean([
      recentLevel(day) * poissonFactor(weights, standardised, row),
      ...[start[row], trees[row]].map((value) => (value * level) / TREE_LEVEL),
      medians[row] * shortfall,
    ]),
  );
}

const mediansOf = (inLogs: Tabular, days: Day[]): Float64Array =>
  predictTabular(inLogs, days).map((change, row) => days[row].today * Math.exp(change));

const recentLevel = ({ today, lastHour }: Day): number => Math.sqrt((today + 2) * (lastHour + 2));

const planeRows = (days: Day[]): Matrix =>
  matrixOf(days.map((day) => [day.today, day.lastHour, levelAt(day, LEVEL_COLUMNS.month)]));

const regressionRows = (days: Day[], scales: ColumnScale[]): Matrix =>
  matrixOf(days.map((day) => [CONSTANT, ...standardise(day, scales)]));

function treeRows(days: Day[], plane: Ridge, level: number): { x: Matrix; start: Float64Array } {
  return {
    x: matrixOf(days.map(({ columns }) => columns)),
    start: predictRidge(plane, planeRows(days)).map((value) => Math.max(1, (TREE_LEVEL * value) / level)),
  };
}
