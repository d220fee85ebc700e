// `headrace/ml`: learners, splits and metrics. Arrays go in, and arrays come out.
export type { Algebra, Moments } from '../lib/ml/algebra/algebra.ts';
export {
  type BoostedClassifier,
  type BoostedClassifierOptions,
  fitBoostedClassifier,
  predictBoostedClassifier,
} from '../lib/ml/boosted-classifier.ts';
export { type Booster, type BoostingOptions, type Examples, fitBoosting, predictBoosting } from '../lib/ml/boosting.ts';
export { classScores, confusion, likeliest } from '../lib/ml/classification.ts';
export { conformalMargins } from '../lib/ml/conformal.ts';
export { type ForestOptions, fitForest, predictForest } from '../lib/ml/forest.ts';
export { applyIntervals, type CountIntervals, calibrateIntervals } from '../lib/ml/intervals.ts';
export { assignClusters, type KMeansOptions, kMeans } from '../lib/ml/kmeans.ts';
export { fitLogistic, type Logistic, predictLogistic } from '../lib/ml/logistic.ts';
export type { LossName } from '../lib/ml/losses.ts';
export {
  createMatrix,
  type Matrix,
  pickColumns,
  pickRows,
  rowsByLabel,
  stackRows,
  transpose,
} from '../lib/ml/matrix.ts';
export { accuracy, auc, coverage, logLoss, mae, mpe, r2, rmse } from '../lib/ml/metrics.ts';
export { OPTIMIZERS } from '../lib/ml/optimizers.ts';
export { fitPoissonRegression, poissonFactor } from '../lib/ml/poisson-regression.ts';
export { createRandom, normal, poisson, type Random, shuffleFront } from '../lib/ml/random.ts';
export { fitRidge, predictRidge, type Ridge } from '../lib/ml/ridge.ts';
export { rollingFolds, type Split, type SplitOptions, splitFolds, splitRows } from '../lib/ml/splits.ts';
export { concat, lowerBound, mean, quantile, quantileOfSorted, sum } from '../lib/ml/statistics.ts';
export { type Encoder, encodeRows, fitEncoder } from '../lib/ml/table/encoder.ts';
export { findIdColumns, findLeakingColumns } from '../lib/ml/table/suspect-columns.ts';
export { type Ensemble, importanceOf } from '../lib/ml/trees/ensemble.ts';
export type { TreeOptions } from '../lib/ml/trees/options.ts';
export * as linalg from './groups/linalg.ts';
