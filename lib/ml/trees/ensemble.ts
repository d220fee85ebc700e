import type { Matrix } from '../matrix.ts';
import { MOST_CATEGORIES } from './binning.ts';
import { BLOCK_ROWS, Walker } from './many-rows.ts';
import { summerOf } from './one-row.ts';

/**
 * Decision trees in flat arrays, which can be stored as they are. A split's children lie side by side, after it. To change
 * one that has predicted, make a new object, since predictions of single rows keep a packed copy of it.
 */
export interface Ensemble {
  /** Per tree: its first node. */
  roots: Int32Array;
  /** Per node: the column that it splits on, or −1 for a leaf. */
  feature: Int16Array;
  /** Per node: a split's threshold, with values up to it going left; or a leaf's output. */
  value: Float32Array;
  /** Per node: its left child, counted from the tree's root. */
  left: Int32Array;
  /** Per node: 1 if a missing value goes left. */
  missingLeft: Uint8Array;
  /** Per node: how much its split lowered the training loss. */
  gain: Float32Array;
  /** Present only if some split is on a categorical column. */
  categories?: {
    /** Per node: where its set starts in `sets`, or −1 if it is no such split. */
    start: Int32Array;
    /** Sets of 256 bits. Bit c + 1 is set if code c goes left, and bit 0 if a missing value does. */
    sets: Uint8Array;
  };
}

export interface TreeNode {
  feature: number;
  value: number;
  left: number;
  missingLeft: number;
  gain: number;
  /** For a split on a categorical column: 1 for each bin that goes left, and 0 for the others. */
  goesLeft?: Uint8Array;
}

const SET_BYTES = 32;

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
  if (trees.some((tree) => tree.some((node) => node.goesLeft))) ensemble.categories = packSets(trees.flat());
  return ensemble;
}

function packSets(nodes: TreeNode[]): Ensemble['categories'] {
  const start = new Int32Array(nodes.length).fill(-1);
  const sets = new Uint8Array(SET_BYTES * nodes.filter((node) => node.goesLeft).length);
  let next = 0;
  for (const [index, { goesLeft }] of nodes.entries()) {
    if (!goesLeft) continue;
    for (let bin = 0; bin < goesLeft.length; bin++) sets[next + (bin >> 3)] |= goesLeft[bin] << (bin & 7);
    start[index] = next;
    next += SET_BYTES;
  }
  return { start, sets };
}

/** A value that is no code counts as missing. */
function binOfCode(code: number): number {
  return code >= 0 && code < MOST_CATEGORIES ? (code | 0) + 1 : 0;
}

/** 0 for left and 1 for right. */
function sideOfCode(sets: Uint8Array, start: number, code: number): number {
  const bin = binOfCode(code);
  return 1 - ((sets[start + (bin >> 3)] >> (bin & 7)) & 1);
}

/** Below this many rows × trees, setting up a `Walker` takes longer than it saves. */
const FEWEST_WALKS = 10_000;

/** Adds every tree's output for each row to `sums`. */
export function addOutputs(ensemble: Ensemble, x: Matrix, sums: Float64Array): Float64Array {
  const { rows, columns, values } = x;
  const sumRow = rows === 1 && summerOf(ensemble, columns);
  if (sumRow) return sums.fill(sumRow(values.length === columns ? values : values.subarray(0, columns), sums[0]), 0, 1);
  const { roots, feature, value, left, missingLeft, categories } = ensemble;
  const isMany = rows >= BLOCK_ROWS / 2 && rows * roots.length >= FEWEST_WALKS;
  if (isMany && !categories && fitsColumns(feature, columns)) return walkInBlocks(ensemble, x, sums);
  // Rows go through every tree in blocks small enough to stay in the processor's cache.
  for (let block = 0; block < rows; block += BLOCK_ROWS) {
    const end = Math.min(rows, block + BLOCK_ROWS);
    for (let tree = 0; tree < roots.length; tree++) {
      const root = roots[tree];
      for (let row = block; row < end; row++) {
        let node = root;
        for (let column = feature[node]; column >= 0; column = feature[node]) {
          const cell = values[row * columns + column];
          if (categories !== undefined && categories.start[node] >= 0)
            node = root + left[node] + sideOfCode(categories.sets, categories.start[node], cell);
          else node = root + left[node] + (Number.isNaN(cell) ? 1 - missingLeft[node] : Number(cell > value[node]));
        }
        sums[row] += value[node];
      }
    }
  }
  return sums;
}

function fitsColumns(feature: Int16Array, columns: number): boolean {
  for (let node = 0; node < feature.length; node++) if (feature[node] >= columns) return false;
  return true;
}

function walkInBlocks(ensemble: Ensemble, x: Matrix, sums: Float64Array): Float64Array {
  const { roots, feature } = ensemble;
  const walker = new Walker({ rows: BLOCK_ROWS, columns: x.columns, trees: roots.length, nodes: feature.length });
  walker.setTrees(ensemble);
  for (let from = 0; from < x.rows; from += BLOCK_ROWS) {
    const to = Math.min(x.rows, from + BLOCK_ROWS);
    walker.setRows(x, from, to);
    walker.sums.set(sums.subarray(from, to));
    walker.walk();
    sums.set(walker.sums.subarray(0, to - from), from);
  }
  return sums;
}

/** Sums, for the same rows, the outputs of trees that come one at a time. Each has at most `leaves` leaves. */
export function runningSums(
  x: Matrix,
  { leaves, hasCategories }: { leaves: number; hasCategories: boolean },
): { sums: Float64Array; add(tree: TreeNode[]): void } {
  if (hasCategories) {
    const sums = new Float64Array(x.rows);
    return { sums, add: (tree) => addTreeOutputs(tree, x, sums) };
  }
  const walker = new Walker({ rows: x.rows, columns: x.columns, trees: 1, nodes: 2 * leaves });
  walker.setRows(x, 0, x.rows);
  function add(tree: TreeNode[]): void {
    walker.setTrees(toEnsemble([tree]));
    walker.walk();
  }
  return { sums: walker.sums, add };
}

/** Adds the output of one tree that is still being boosted, without the cost of flattening it. */
export function addTreeOutputs(nodes: TreeNode[], { rows, columns, values }: Matrix, sums: Float64Array): void {
  for (let row = 0; row < rows; row++) {
    let node = nodes[0];
    while (node.feature >= 0) {
      const cell = values[row * columns + node.feature];
      if (node.goesLeft) node = nodes[node.left + 1 - node.goesLeft[binOfCode(cell)]];
      else node = nodes[node.left + (Number.isNaN(cell) ? 1 - node.missingLeft : Number(cell > node.value))];
    }
    sums[row] += node.value;
  }
}

/** How much some trees rely on each column of the matrix. */
export interface Importance {
  /** Per column: the fall in the loss from its splits. */
  gain: Float64Array;
  /** Per column: the sum of 2^−level over its splits, where a root's level is 0. */
  level: Float64Array;
}

/** How much a forest, or a booster's `ensemble`, relies on each of its `columns` features. */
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
