import {
  type Booster,
  type BoostingOptions,
  fitBoosting,
  fitRidge,
  predictBoosting,
  predictRidge,
  type Random,
  type Ridge,
} from 'headrace/ml';
import { type Day, logChange, matrixOf } from '../table/days.ts';

/** The median's model, fitted in logs: the average of a ridge regression and of small boosted trees, which validates better than either. */
export interface Tabular {
  ridge: Ridge;
  booster: Booster;
}

const PENALTY = 20;
const TREES = {
  learningRate: 0.02,
  maxLeaves: 8,
  maxDepth: 4,
  minLeafRows: 10,
  penalty: 10,
  featureShare: 0.3,
  bins: 32,
} as const;

/** A year of days is too few for many trees. */
export function treeOptions(days: number, loss: BoostingOptions['loss']): BoostingOptions {
  return { ...TREES, loss, trees: Math.min(400, Math.floor(days / 2)) };
}

export function fitTabular(days: Day[], random: Random): Tabular {
  const [x, y] = [matrixOf(days.map(({ columns }) => columns)), days.map(logChange)];
  const ridge = fitRidge(x, y, PENALTY);
  return { ridge, booster: fitBoosting({ x, y }, treeOptions(days.length, 'squared'), random) };
}

export function predictTabular({ ridge, booster }: Tabular, days: Day[]): Float64Array {
  const x = matrixOf(days.map(({ columns }) => columns));
  const linear = predictRidge(ridge, x);
  return predictBoosting(booster, x).map((trees, row) => (trees + linear[row]) / 2);
}
