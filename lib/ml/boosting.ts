import { checkTargets } from './checks.ts';
import { createLoss, type Loss, type LossName } from './losses.ts';
import { type Matrix, pickRows, rowsByLabel } from './matrix.ts';
import { createRandom, type Random, shuffleFront } from './random.ts';
import { addOutputs, type Ensemble, runningSums, type TreeNode, toEnsemble } from './trees/ensemble.ts';
import { Grower, type GrowOptions, minGainFor } from './trees/grower.ts';
import { PATIENCE, type TreeOptions, withDefaults } from './trees/options.ts';

/** Rows to learn from: their features `x`, in which NaN is a missing value, and their targets `y`. */
export interface Examples {
  x: Matrix;
  y: ArrayLike<number>;
  /** Per row: a first guess, which the trees correct. It must be above zero for the Poisson loss. */
  start?: ArrayLike<number>;
  /** Per row. Default: 1. */
  weights?: ArrayLike<number>;
  /** Per row, for the Huber loss: the error, above zero, beyond which its cost grows only linearly. Default: 1. */
  deltas?: ArrayLike<number>;
}

/** The settings of `fitBoosting`. */
export interface BoostingOptions extends TreeOptions {
  /** Default: `'squared'`. */
  loss?: LossName;
  /** For the quantile loss. Default: 0.5. */
  quantile?: number;
  /**
   * With more rows than this, they are dealt at random into equal shares of at most this many, which take turns to grow the
   * trees. A tree then costs only a share's time, and the booster still learns from every row. Default: all rows.
   */
  rowsPerTree?: number;
  /**
   * Stops once `patience` trees in a row (50, by default) have not lowered the loss on these rows, and keeps the trees
   * up to the best.
   */
  earlyStopping?: { examples: Examples; patience?: number };
}

/** Boosted trees that predict a number. It is plain data, and can be stored as it is. */
export interface Booster {
  /** Whether the trees' sum is the log of a factor on the first guess, rather than a term added to it. */
  multiplies: boolean;
  bias: number;
  /** `ensemble.roots.length` is the number of trees. */
  ensemble: Ensemble;
}

/** A share of the rows grows this many trees in a row, since catching up with the others' trees takes a pass over it. */
const TREES_PER_TURN = 3;

/**
 * Gradient-boosted trees for regression, grown leaf by leaf from histograms. Each split learns which way missing values
 * go. A `random` generator takes the place of the seed.
 *
 *     const booster = fitBoosting({ x, y }, { trees: 2000, earlyStopping: { examples: validation } });
 *     const predicted = predictBoosting(booster, newX);
 */
export function fitBoosting(
  examples: Examples,
  settings: BoostingOptions = {},
  random: Random = createRandom(settings.seed ?? 0),
): Booster {
  const { x, y } = examples;
  checkTargets(x, y);
  const options = withDefaults(settings, x.rows);
  const lossName = settings.loss ?? 'squared';
  const { rowsPerTree = Number.POSITIVE_INFINITY } = settings;
  if (!(rowsPerTree >= 1)) throw new RangeError(`rowsPerTree must be at least 1, not ${rowsPerTree}.`);
  const loss = createLoss(lossName, settings.quantile, examples.deltas);
  const { multiplies } = loss;
  const bias = loss.bias(y, combine(multiplies, new Float64Array(x.rows), examples.start));
  if (options.trees === 0) return { multiplies, bias, ensemble: toEnsemble([]) };
  const minGain = ['squared', 'huber'].includes(lossName) ? minGainFor(y) : undefined;
  const shares = deal(examples, Math.ceil(x.rows / Math.floor(rowsPerTree)), random).map((share) =>
    growerOf(share, { ...options, minGain, bias, loss: createLoss(lossName, settings.quantile, share.deltas) }),
  );

  const { examples: held, patience = PATIENCE } = settings.earlyStopping ?? {};
  if (held && held.x.columns < x.columns)
    throw new RangeError(`x has ${x.columns} columns, but the rows for early stopping have ${held.x.columns}.`);
  const shape = {
    leaves: Math.max(1, Math.min(Math.ceil(options.maxLeaves), x.rows)),
    hasCategories: Boolean(options.categorical?.length),
  };
  const running = held && runningSums(held.x, shape);
  const heldSums = running?.sums.fill(bias) ?? new Float64Array(0);
  const heldLoss = (rows: Examples): number =>
    createLoss(lossName, settings.quantile, rows.deltas).total(
      rows.y,
      combine(multiplies, heldSums, rows.start),
      rows.weights,
    );
  let best = { trees: 0, loss: held ? heldLoss(held) : 0 };

  const trees: TreeNode[][] = [];
  while (trees.length < options.trees) {
    const nodes = shares[Math.floor(trees.length / TREES_PER_TURN) % shares.length](trees, random);
    trees.push(nodes);
    if (!held || !running) continue;
    running.add(nodes);
    const now = heldLoss(held);
    if (now < best.loss) best = { trees: trees.length, loss: now };
    else if (trees.length - best.trees >= patience) break;
  }
  return { multiplies, bias, ensemble: toEnsemble(held ? trees.slice(0, best.trees) : trees) };
}

function deal(examples: Examples, shares: number, random: Random): Examples[] {
  if (shares <= 1) return [examples];
  const { x, y, start, weights, deltas } = examples;
  const shareOfRow = new Int32Array(x.rows).map((_, row) => row % shares);
  shuffleFront(shareOfRow, x.rows, random);
  return rowsByLabel(shareOfRow, shares).map((rows) => {
    const own = (values: ArrayLike<number>): Float64Array => new Float64Array(rows.map((row) => values[row]));
    return {
      x: pickRows(x, rows),
      y: own(y),
      start: start && own(start),
      weights: weights && own(weights),
      deltas: deltas && own(deltas),
    };
  });
}

/** Gives a function that grows, on these examples, the tree that follows the earlier ones. */
function growerOf(
  { x, y, start, weights }: Examples,
  { loss, bias, learningRate, ...options }: GrowOptions & { loss: Loss; bias: number; learningRate: number },
): (earlier: TreeNode[][], random: Random) => TreeNode[] {
  const { multiplies } = loss;
  const grower = new Grower(x, options);
  const allRows = new Uint32Array(x.rows).map((_, row) => row);
  let fitted = combine(multiplies, new Float64Array(x.rows).fill(bias), start);
  let treesInFitted = 0;
  return (earlier, random) => {
    if (treesInFitted < earlier.length)
      fitted = predictBoosting({ multiplies, bias: 0, ensemble: toEnsemble(earlier.slice(treesInFitted)) }, x, fitted);
    loss.derive(y, fitted, grower.cells);
    if (weights) weigh(grower.cells, weights);
    grower.rows.set(allRows);
    const { nodes, leaves } = grower.grow(x.rows, random);
    for (const { node, rows } of leaves) {
      node.value = Math.fround(learningRate * loss.step(grower.newtonStep(rows), rows, y, fitted));
      move(fitted, rows, multiplies ? Math.exp(node.value) : 1, multiplies ? 0 : node.value);
    }
    treesInFitted = earlier.length + 1;
    return nodes;
  };
}

/** The prediction for each row. A booster that was fitted with first guesses needs them here too, as `start`. */
export function predictBoosting(
  { multiplies, bias, ensemble }: Booster,
  x: Matrix,
  start?: ArrayLike<number>,
): Float64Array {
  return combine(multiplies, addOutputs(ensemble, x, new Float64Array(x.rows).fill(bias)), start);
}

function combine(multiplies: boolean, sums: Float64Array, start?: ArrayLike<number>): Float64Array {
  const combined = new Float64Array(sums.length);
  for (let row = 0; row < sums.length; row++) {
    combined[row] = multiplies ? Math.exp(sums[row]) * (start?.[row] ?? 1) : sums[row] + (start?.[row] ?? 0);
  }
  return combined;
}

function move(fitted: Float64Array, rows: Uint32Array, factor: number, term: number): void {
  for (let index = 0; index < rows.length; index++) fitted[rows[index]] = fitted[rows[index]] * factor + term;
}

/** Multiplies each row's gradient and hessian by its weight. */
export function weigh(cells: Float32Array, weights: ArrayLike<number>): void {
  for (let row = 0; row < weights.length; row++) {
    cells[row * 4] *= weights[row];
    cells[row * 4 + 1] *= weights[row];
  }
}
