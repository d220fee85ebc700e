import type { Matrix } from '../matrix.ts';

/** Trees, flattened. A split's children lie side by side, and come after it. */
export interface Ensemble {
  /** Per tree: its first node. */
  roots: Int32Array;
  /** Per node: the column that it splits on, or −1 for a leaf. */
  feature: Int16Array;
  /** Per node: a split's threshold, with values up to it going left; or a leaf's output. */
  value: Float32Array;
  /** Per node: its left child, counted from the tree's root. */
  left: Int32Array;
  missingLeft: Uint8Array;
  gain: Float32Array;
}

export interface TreeNode {
  feature: number;
  value: number;
  left: number;
  missingLeft: number;
  gain: number;
}

export function toEnsemble(trees: TreeNode[][]): Ensemble {
  const size = trees.reduce((nodes, tree) => nodes + tree.length, 0);
  const ensemble: Ensemble = {
    roots: new Int32Array(trees.length),
    feature: new Int16Array(size),
    value: new Float32Array(size),
    left: new Int32Array(size),
    missingLeft: new Uint8Array(size),
    gain: new Float32Array(size),
  };
  let at = 0;
  for (const [index, tree] of trees.entries()) {
    ensemble.roots[index] = at;
    for (const node of tree) {
      ensemble.feature[at] = node.feature;
      ensemble.value[at] = node.value;
      ensemble.left[at] = node.left;
      ensemble.missingLeft[at] = node.missingLeft;
      ensemble.gain[at++] = node.gain;
    }
  }
  return ensemble;
}

/** Rows go through every tree in blocks small enough to stay in the processor's cache. */
const BLOCK_ROWS = 256;

/** Adds every tree's output for each row to `sums`. */
export function addOutputs(ensemble: Ensemble, { rows, columns, values }: Matrix, sums: Float64Array): Float64Array {
  const { roots, feature, value, left, missingLeft } = ensemble;
  for (let block = 0; block < rows; block += BLOCK_ROWS) {
    const end = Math.min(rows, block + BLOCK_ROWS);
    for (let tree = 0; tree < roots.length; tree++) {
      const root = roots[tree];
      for (let row = block; row < end; row++) {
        let node = root;
        for (let column = feature[node]; column >= 0; column = feature[node]) {
          const cell = values[row * columns + column];
          node = root + left[node] + (Number.isNaN(cell) ? 1 - missingLeft[node] : Number(cell > value[node]));
        }
        sums[row] += value[node];
      }
    }
  }
  return sums;
}

export interface Importance {
  /** Per column: the fall in the loss from its splits. */
  gain: Float64Array;
  /** Per column: the sum of 2^−level over its splits, where a root's level is 0. */
  level: Float64Array;
}

export function importanceOf({ roots, feature, left, gain }: Ensemble, columns: number): Importance {
  const importance = { gain: new Float64Array(columns), level: new Float64Array(columns) };
  const visit = (root: number, node: number, weight: number): void => {
    if (feature[node] < 0) return;
    importance.gain[feature[node]] += gain[node];
    importance.level[feature[node]] += weight;
    visit(root, root + left[node], weight / 2);
    visit(root, root + left[node] + 1, weight / 2);
  };
  for (const root of roots) visit(root, root, 1);
  return importance;
}
