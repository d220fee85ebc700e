import {
  createMatrix,
  type Ensemble,
  fitForest,
  fitRidge,
  type Matrix,
  predictForest,
  predictRidge,
  type Random,
  type Ridge,
} from 'headrace/ml';
import { atHorizon, type Column, fillRows, type Moments } from '../features/columns.ts';
import { countColumns } from '../features/counts.ts';
import type { DistrictView } from '../features/frame.ts';
import type { DistrictLearner } from './tasks.ts';
import { ownHours } from './training-hours.ts';

export type DistrictModel = { ridge: Ridge } | { forest: Ensemble };

const RIDGE_PENALTY = 20;
const FOREST = { minLeafRows: 8, featureShare: 0.4 };

export function fitDistrict(
  view: DistrictView,
  { district, hours: all, learner }: { district: number; hours: number[]; learner: DistrictLearner },
  random: Random,
): DistrictModel {
  const columns = countColumns(view, district, { oneHot: learner.model === 'linear' });
  const known = ownHours(view.table, district, all);
  // A district that starts after these hours has nothing to learn from, and is forecast as empty.
  const hours = known.length > 0 ? known : all;
  const x = matrixOf(columns, atHorizon(hours, view.table.layout.horizon));
  const y = new Float64Array(hours.map((hour) => view.pickups.own.values[hour] || 0));
  if (learner.model === 'linear') return { ridge: fitRidge(x, y, RIDGE_PENALTY) };
  return { forest: fitForest(x, y, { ...FOREST, trees: learner.trees, maxDepth: learner.depth }, random) };
}

export function predictDistrict(
  model: DistrictModel,
  view: DistrictView,
  district: number,
  moments: Moments,
): Float64Array {
  const x = matrixOf(countColumns(view, district, { oneHot: 'ridge' in model }), moments);
  return 'ridge' in model ? predictRidge(model.ridge, x) : predictForest(model.forest, x);
}

function matrixOf(columns: Column[], moments: Moments): Matrix {
  return fillRows(createMatrix(moments.hours.length, columns.length), 0, columns, moments);
}
