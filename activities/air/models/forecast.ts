import { fitRidge, predictForest, predictRidge, type Ridge, sum } from 'headrace/ml';
import type { TensorFlow } from 'headrace/tensorflow';
import { type Day, matrixOf } from '../table/days.ts';
import { gridOf } from './grid.ts';
import { predictMean } from './mean.ts';
import type { Fit } from './model.ts';
import { predictNetwork } from './network.ts';
import { predictTabular } from './tabular.ts';

/** Tomorrow against today, as logs of the ratio. */
export interface Change {
  mean: number;
  median: number;
}

/** No model may forecast more than a twentyfold change, however odd a day's input is. */
const LARGEST_CHANGE = 3;

const bounded = (change: number): number => Math.max(-LARGEST_CHANGE, Math.min(LARGEST_CHANGE, change));

const lastHours = (days: Day[]): ReturnType<typeof matrixOf> => matrixOf(days.map(({ lastHour }) => [lastHour]));

/** Least squares. The penalty only keeps a constant series solvable. */
export function fitLine(days: Day[]): Ridge {
  return fitRidge(
    lastHours(days),
    days.map(({ actual }) => actual),
    1e-9,
  );
}

/** A fit with a network needs `tf`. One of the first format has no part for the mean, and gives its median for it. */
export async function forecastChanges(fit: Fit, days: Day[], tf?: TensorFlow): Promise<Change[]> {
  const { line, tabular, mean, forest, network, meanFactor = 1 } = fit;
  const changeTo = (level: number, row: number): number => Math.log(Math.max(0, level) / days[row].today);
  const fromTable = line ? predictRidge(line, lastHours(days)).map(changeTo) : tabular && predictTabular(tabular, days);
  const fromImage = forest
    ? predictForest(forest, gridOf(days))
    : network && tf && (await predictNetwork(tf, network, days));
  const expected = mean ? predictMean(mean, days).map(changeTo) : fromTable;
  return days.map((_, row) => ({
    mean: bounded((expected?.[row] ?? 0) + (fromImage?.[row] ?? 0) + Math.log(meanFactor)),
    median: bounded((fromTable?.[row] ?? 0) + (fromImage?.[row] ?? 0)),
  }));
}

/** An image model is fitted in logs, which falls short of the mean. This gives it the training days' total. */
export async function withMeanFactor(fit: Fit, days: Day[], tf?: TensorFlow): Promise<Fit> {
  const changes = await forecastChanges(fit, days, tf);
  const forecast = sum(days.map(({ today }, row) => today * Math.exp(changes[row].mean)));
  return { ...fit, meanFactor: sum(days.map(({ actual }) => actual)) / forecast };
}
