import type { Matrix } from './matrix.ts';
import type { Random } from './random.ts';
import { mean } from './statistics.ts';
import { addOutputs, type Ensemble, type TreeNode, toEnsemble } from './trees/ensemble.ts';
import { Grower } from './trees/grower.ts';

export interface ForestOptions {
  trees: number;
  maxDepth: number;
  minLeafRows: number;
  /** The share of the features that each split may choose from. */
  featureShare: number;
}

const BINS = 64;

/** A random forest for regression: each tree grows on a bootstrap sample of the rows. */
export function fitForest(x: Matrix, y: ArrayLike<number>, options: ForestOptions, random: Random): Ensemble {
  const grower = new Grower(x, { ...options, maxLeaves: Number.POSITIVE_INFINITY, penalty: 0, bins: BINS });
  const { cells, rows } = grower;
  // Centred, since histograms are summed in single precision.
  const centre = mean(y);
  const draws = new Uint16Array(x.rows);
  const trees: TreeNode[][] = [];
  while (trees.length < options.trees) {
    draws.fill(0);
    for (let draw = 0; draw < x.rows; draw++) draws[Math.floor(random() * x.rows)]++;
    let drawn = 0;
    for (let row = 0; row < x.rows; row++) {
      cells[row * 4] = (centre - y[row]) * draws[row];
      cells[row * 4 + 1] = draws[row];
      cells[row * 4 + 2] = 1;
      if (draws[row] > 0) rows[drawn++] = row;
    }
    const { nodes, leaves } = grower.grow(drawn, random);
    for (const leaf of leaves) leaf.node.value = centre + grower.newtonStep(leaf.rows);
    trees.push(nodes);
  }
  return toEnsemble(trees);
}

export function predictForest(forest: Ensemble, x: Matrix): Float64Array {
  return addOutputs(forest, x, new Float64Array(x.rows)).map((total) => total / forest.roots.length);
}
