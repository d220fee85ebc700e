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
import { pick } from '../features/arrays.ts';
import { atHorizon, fillRows, inBlocks, type Moments, NO_MOMENTS, widthOf } from '../features/columns.ts';
import { countColumns } from '../features/counts.ts';
import type { DistrictView } from '../features/frame.ts';
import { ownHours } from './hours.ts';
import type { DistrictLearner } from './tasks.ts';

export type DistrictModel = { ridge: Ridge } | { forest: Ensemble };

const RIDGE_PENALTY = 20;
const FOREST = { minLeafRows: 8, featureShare: 0.4 };

export function fitDistrict(
  view: DistrictView,
  { hours: all, learner }: { hours: Int32Array; learner: DistrictLearner },
  random: Random,
): DistrictModel {
  const { values } = view.pickups.own;
  const known = ownHours(values, all);
  // A district that starts after these hours has nothing to learn from, and is forecast as empty.
  const [hours, y] = known.length > 0 ? [known, pick(values, known)] : [all, new Float64Array(all.length)];
  const x = matrixOf(view, atHorizon(hours, view.table.layout.horizon), { oneHot: learner.model === 'linear' });
  if (learner.model === 'linear') return { ridge: fitRidge(x, y, RIDGE_PENALTY) };
  return { forest: fitForest(x, y, { ...FOREST, trees: learner.trees, maxDepth: learner.depth }, random) };
}

export function predictDistrict(model: DistrictModel, view: DistrictView, moments: Moments): Float64Array {
  const x = matrixOf(view, moments, { oneHot: 'ridge' in model });
  return 'ridge' in model ? predictRidge(model.ridge, x) : predictForest(model.forest, x);
}

function matrixOf(view: DistrictView, all: Moments, options: { oneHot: boolean }): Matrix {
  const x = createMatrix(all.hours.length, widthOf(countColumns(view, NO_MOMENTS, options)));
  inBlocks(all, (moments, firstRow) => fillRows(x, firstRow, countColumns(view, moments, options)));
  return x;
}
