import { type Examples, weigh } from './boosting.ts';
import { checkClasses } from './checks.ts';
import type { Matrix } from './matrix.ts';
import { createRandom } from './random.ts';
import { classShares, softmaxRow } from './softmax.ts';
import { addOutputs, addTreeOutputs, type Ensemble, type TreeNode, toEnsemble } from './trees/ensemble.ts';
import { Grower } from './trees/grower.ts';
import { PATIENCE, type TreeOptions, withDefaults } from './trees/options.ts';

/** The settings of `fitBoostedClassifier`. */
export interface BoostedClassifierOptions extends TreeOptions {
  /** The number of classes. Give it if the last ones may be absent from `y`. */
  classes?: number;
  /**
   * Stops once `patience` rounds in a row (50, by default) have not lowered the log loss on these rows, and keeps the
   * rounds up to the best.
   */
  earlyStopping?: { examples: Omit<Examples, 'start'>; patience?: number };
}

/** Boosted trees that predict the probability of each class. It is plain data, and can be stored as it is. */
export interface BoostedClassifier {
  /** The score that each of `ensembles` starts from. */
  biases: number[];
  /** The trees that score each class, one for each round. With two classes, only class 1 has trees. */
  ensembles: Ensemble[];
}

/** A Newton step overshoots badly for rows that are given almost no chance of their class. */
const LONGEST_STEP = 10;
/** A fall by less than this share of the first loss does not count, or easily separated classes would never stop. */
const LEAST_PROGRESS = 5e-4;

/**
 * Gradient-boosted trees for two or more classes. `y` holds class numbers from 0.
 *
 *     const classifier = fitBoostedClassifier({ x, y }, { categorical: encoder.categorical });
 *     const probabilities = predictBoostedClassifier(classifier, newX); // rows × classes
 */
export function fitBoostedClassifier(
  { x, y, weights }: Omit<Examples, 'start'>,
  settings: BoostedClassifierOptions = {},
): BoostedClassifier {
  const classes = checkClasses(x, y, settings.classes);
  const options = withDefaults(settings, x.rows);
  const random = createRandom(settings.seed ?? 0);
  const logShares = classShares(y, classes, weights).map(Math.log);
  const biases = classes === 2 ? [logShares[1] - logShares[0]] : logShares;
  const grower = new Grower(x, options);
  const allRows = Uint32Array.from({ length: x.rows }, (_, row) => row);
  const scores = startScores(biases, x.rows);
  const probabilities = new Float64Array(x.rows * classes);

  const { examples: held, patience = PATIENCE } = settings.earlyStopping ?? {};
  if (held) checkClasses(held.x, held.y, classes);
  const heldScores = startScores(biases, held?.x.rows ?? 0);
  let best = { rounds: 0, loss: held ? meanLoss(held, heldScores, classes) : 0 };
  const leastFall = LEAST_PROGRESS * best.loss;

  const trees = biases.map((): TreeNode[][] => []);
  for (let round = 1; round <= options.trees; round++) {
    toProbabilities(scores, probabilities);
    for (const [output, score] of scores.entries()) {
      derive(y, probabilities, classes === 2 ? 1 : output, grower.cells);
      if (weights) weigh(grower.cells, weights);
      grower.rows.set(allRows);
      const { nodes, leaves } = grower.grow(x.rows, random);
      for (const { node, rows } of leaves) {
        const step = Math.max(-LONGEST_STEP, Math.min(LONGEST_STEP, grower.newtonStep(rows)));
        node.value = Math.fround(options.learningRate * step);
        addTo(score, rows, node.value);
      }
      trees[output].push(nodes);
      if (held) addTreeOutputs(nodes, held.x, heldScores[output]);
    }
    if (!held) continue;
    const loss = meanLoss(held, heldScores, classes);
    if (loss < best.loss - leastFall) best = { rounds: round, loss };
    else if (round - best.rounds >= patience) break;
  }
  return { biases, ensembles: trees.map((rounds) => toEnsemble(held ? rounds.slice(0, best.rounds) : rounds)) };
}

/** The probability of each class for each row, as rows × classes. */
export function predictBoostedClassifier({ biases, ensembles }: BoostedClassifier, x: Matrix): Float64Array {
  const scores = startScores(biases, x.rows).map((score, output) => addOutputs(ensembles[output], x, score));
  return toProbabilities(scores, new Float64Array(x.rows * Math.max(2, biases.length)));
}

function startScores(biases: number[], rows: number): Float64Array[] {
  return biases.map((bias) => new Float64Array(rows).fill(bias));
}

function addTo(score: Float64Array, rows: Uint32Array, value: number): void {
  for (let index = 0; index < rows.length; index++) score[rows[index]] += value;
}

/** Fills `probabilities`, rows × classes. A single score is the log odds of class 1. */
function toProbabilities(scores: Float64Array[], probabilities: Float64Array): Float64Array {
  const [first] = scores;
  for (let row = 0; row < first.length; row++) {
    if (scores.length === 1) {
      probabilities[2 * row + 1] = 1 / (1 + Math.exp(-first[row]));
      probabilities[2 * row] = 1 - probabilities[2 * row + 1];
      continue;
    }
    for (let label = 0; label < scores.length; label++) probabilities[row * scores.length + label] = scores[label][row];
    softmaxRow(probabilities, row * scores.length, scores.length);
  }
  return probabilities;
}

/** Fills the grower's cells with the gradient and hessian of the log loss for one class's score. */
function derive(y: ArrayLike<number>, probabilities: Float64Array, label: number, cells: Float32Array): void {
  const classes = probabilities.length / y.length;
  // Where every class's score moves in the same round, each takes a shorter step (Friedman, 2001).
  const damping = classes === 2 ? 1 : classes / (classes - 1);
  for (let row = 0; row < y.length; row++) {
    const probability = probabilities[row * classes + label];
    cells[row * 4] = probability - Number(y[row] === label);
    cells[row * 4 + 1] = damping * probability * (1 - probability);
    cells[row * 4 + 2] = 1;
  }
}

function meanLoss({ y, weights }: Examples, scores: Float64Array[], classes: number): number {
  const probabilities = toProbabilities(scores, new Float64Array(y.length * classes));
  let [loss, weight] = [0, 0];
  for (let row = 0; row < y.length; row++) {
    loss -= Math.log(Math.max(1e-15, probabilities[row * classes + y[row]])) * (weights?.[row] ?? 1);
    weight += weights?.[row] ?? 1;
  }
  return loss / weight;
}
