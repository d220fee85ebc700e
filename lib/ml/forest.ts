import { checkTargets } from './checks.ts';
import type { Matrix } from './matrix.ts';
import { createRandom, type Random } from './random.ts';
import { mean } from './statistics.ts';
import { addOutputs, type Ensemble, type TreeNode, toEnsemble } from './trees/ensemble.ts';
import { Grower, minGainFor } from './trees/grower.ts';

/** The settings of `fitForest`. */
export interface ForestOptions {
  /** Default: 100. */
  trees?: number;
  /** Default: 20. */
  maxDepth?: number;
  /** The fewest rows in a leaf. Default: 3. */
  minLeafRows?: number;
  /** The share of the features that each split may choose from. Default: 0.5. */
  featureShare?: number;
  /** The columns that hold category codes, which are whole numbers from 0 to 254. */
  categorical?: readonly number[];
  /** Default: 0. */
  seed?: number;
}

const BINS = 64;

/**
 * A random forest for regression: each tree grows on a bootstrap sample of the rows. NaN in `x` is a missing value.
 * A `random` generator takes the place of the seed.
 *
 *     const forest = fitForest(x, y, { trees: 200, seed: 1 });
 *     const predicted = predictForest(forest, newX);
 */
export function fitForest(
  x: Matrix,
  y: ArrayLike<number>,
  options: ForestOptions = {},
  random: Random = createRandom(options.seed ?? 0),
): Ensemble {
  checkTargets(x, y);
  const { trees: treeCount = 100, maxDepth = 20, minLeafRows = 3, featureShare = 0.5, categorical } = options;
  const limits = { maxDepth, minLeafRows, maxLeaves: Number.POSITIVE_INFINITY, minGain: minGainFor(y) };
  const grower = new Grower(x, { ...limits, featureShare, categorical, penalty: 0, bins: BINS });
  // Centred, since histograms are summed in single precision.
  const centre = mean(y);
  const gradients = new Float64Array(x.rows);
  for (let row = 0; row < x.rows; row++) gradients[row] = centre - y[row];
  const draws = new Uint16Array(x.rows);
  const trees: TreeNode[][] = [];
  while (trees.length < treeCount) {
    drawRows(draws, random);
    const { nodes, leaves } = grower.grow(listDrawn(grower, draws, gradients), random);
    for (const leaf of leaves) leaf.node.value = centre + grower.newtonStep(leaf.rows);
    trees.push(nodes);
  }
  return toEnsemble(trees);
}

/** A bootstrap sample, as the number of times that each row is drawn. */
function drawRows(draws: Uint16Array, random: Random): void {
  const rows = draws.fill(0).length;
  for (let draw = 0; draw < rows; draw++) draws[(random() * rows) | 0]++;
}

/** Hands the drawn rows to the grower, each weighted by its draws, and answers how many they are. */
function listDrawn({ cells, rows }: Grower, draws: Uint16Array, gradients: Float64Array): number {
  let drawn = 0;
  for (let row = 0; row < draws.length; row++) {
    const weight = draws[row];
    cells[row * 4] = gradients[row] * weight;
    cells[row * 4 + 1] = weight;
    cells[row * 4 + 2] = 1;
    // A branch here would be mispredicted for a third of the rows.
    rows[drawn] = row;
    drawn += (0 - weight) >>> 31;
  }
  return drawn;
}

/** The mean of the trees' outputs for each row. */
export function predictForest(forest: Ensemble, x: Matrix): Float64Array {
  return addOutputs(forest, x, new Float64Array(x.rows)).map((total) => total / forest.roots.length);
}
