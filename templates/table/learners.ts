// The learners. Each gives outputs of the same shape: a number for each row, or a probability for each row and class.
// To add one, give it a case in Settings, Fit, fitLearner and predictWith, and list it in settingsToTry.
import {
  type BoostedClassifier,
  type Booster,
  type Encoder,
  encodeRows,
  fitBoostedClassifier,
  fitBoosting,
  fitEncoder,
  fitLogistic,
  fitRidge,
  type Logistic,
  mean,
  predictBoostedClassifier,
  predictBoosting,
  predictLogistic,
  predictRidge,
  type Ridge,
} from 'headrace/ml';
import type { Row } from 'headrace/pipeline';
import { type Problem, targetsOf } from './problem.ts';

export type Settings =
  | { learner: 'baseline' }
  | { learner: 'linear'; penalty: number }
  | { learner: 'boosting'; trees: number; maxLeaves: number; minLeafRows: number };

export type Fit =
  | { kind: 'constant'; outputs: number[] }
  | { kind: 'ridge'; encoder: Encoder; ridge: Ridge }
  | { kind: 'logistic'; encoder: Encoder; logistic: Logistic }
  | { kind: 'booster'; encoder: Encoder; booster: Booster }
  | { kind: 'classifier'; encoder: Encoder; classifier: BoostedClassifier };

/** What every fold tries. A small table gets small trees, and more penalties, since they then matter and cost little. */
export function settingsToTry(rows: number): Settings[] {
  const penalties = rows < 1000 ? [0.1, 1, 10] : [1];
  const size = rows < 4000 ? { maxLeaves: 8, minLeafRows: 5 } : { maxLeaves: 31, minLeafRows: 20 };
  return [
    ...penalties.map((penalty): Settings => ({ learner: 'linear', penalty })),
    { learner: 'boosting', trees: 3000, ...size },
  ];
}

/** Fits one learner. With `validation` rows, boosting stops once more trees no longer help on them. */
export function fitLearner(settings: Settings, problem: Problem, rows: Row[], validation?: Row[]): Fit {
  const y = targetsOf(problem, rows);
  const classes = problem.classes?.length;
  if (settings.learner === 'baseline') return { kind: 'constant', outputs: classes ? sharesOf(y, classes) : [mean(y)] };

  // The encoder learns from these rows alone, so nothing leaks in from the rows that score the fit.
  const encoder = fitEncoder(rows, problem.inputs, settings.learner === 'linear' ? 'dense' : 'trees');
  const x = encodeRows(encoder, rows);
  if (settings.learner === 'linear') {
    const { penalty } = settings;
    return classes
      ? { kind: 'logistic', encoder, logistic: fitLogistic(x, y, { penalty, classes }) }
      : { kind: 'ridge', encoder, ridge: fitRidge(x, y, penalty) };
  }

  const examples = validation && { x: encodeRows(encoder, validation), y: targetsOf(problem, validation) };
  const options = {
    ...settings,
    categorical: encoder.categorical,
    seed: problem.seed,
    earlyStopping: examples && { examples },
  };
  return classes
    ? { kind: 'classifier', encoder, classifier: fitBoostedClassifier({ x, y }, { ...options, classes }) }
    : { kind: 'booster', encoder, booster: fitBoosting({ x, y }, options) };
}

export function predictWith(fit: Fit, rows: Row[]): Float64Array {
  if (fit.kind === 'constant') return Float64Array.from(rows.flatMap(() => fit.outputs));
  const x = encodeRows(fit.encoder, rows);
  switch (fit.kind) {
    case 'ridge':
      return predictRidge(fit.ridge, x);
    case 'logistic':
      return predictLogistic(fit.logistic, x);
    case 'booster':
      return predictBoosting(fit.booster, x);
    case 'classifier':
      return predictBoostedClassifier(fit.classifier, x);
  }
}

/** The weighted sum of several learners' outputs for the same rows. */
export function mix(parts: { outputs: Float64Array; weight: number }[]): Float64Array {
  return parts[0].outputs.map((_, at) => parts.reduce((total, { outputs, weight }) => total + weight * outputs[at], 0));
}

/** A boosted fit's trees: one ensemble for a number or for two classes, and otherwise one for each class. */
export function ensemblesOf(fit: Fit): Booster['ensemble'][] {
  if (fit.kind === 'booster') return [fit.booster.ensemble];
  return fit.kind === 'classifier' ? fit.classifier.ensembles : [];
}

/** Each class's share of the rows. One row more for every class keeps each of them possible. */
function sharesOf(y: number[], classes: number): number[] {
  const counts = new Array<number>(classes).fill(1);
  for (const label of y) counts[label]++;
  return counts.map((count) => count / (y.length + classes));
}
