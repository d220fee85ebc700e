import type { Matrix } from '../matrix.ts';
import { type Random, shuffleFront } from '../random.ts';
import { mean } from '../statistics.ts';
import { assignBins, binningBytes, categoryCuts, findCuts } from './binning.ts';
import { findCategorySplit } from './category-split.ts';
import type { TreeNode } from './ensemble.ts';
import { type Kernels, loadKernels } from './kernels.ts';

export interface GrowOptions {
  maxDepth: number;
  /** Where it is finite, the split with the highest gain is taken first. */
  maxLeaves: number;
  minLeafRows: number;
  /** L2, added to a leaf's hessian. */
  penalty: number;
  /** The share of the features that each split may choose from. */
  featureShare: number;
  /** Bins per feature, up to 256. */
  bins: number;
  /** The columns that hold category codes. */
  categorical?: readonly number[];
  /** A split must lower the loss by more than this. */
  minGain?: number;
}

/** A leaf's node, whose value is the caller's to set, and its rows. */
export interface Leaf {
  node: TreeNode;
  rows: Uint32Array;
}

interface Branch {
  node: TreeNode;
  from: number;
  to: number;
  depth: number;
}

interface Candidate extends Branch {
  histogram: number;
  gain: number;
  feature: number;
  lastLeft: number;
  missingLeft: number;
  goesLeft?: Uint8Array;
}

const CELL_BYTES = 16;
const MIN_GAIN = 1e-7;

/** The least gain of a split under the squared loss. Gains shrink with the square of the target's unit, so it must too. */
export function minGainFor(y: ArrayLike<number>): number {
  const centre = mean(y);
  let squares = 0;
  for (let row = 0; row < y.length; row++) squares += (y[row] - centre) ** 2;
  const variance = squares / y.length;
  return variance > 0 ? MIN_GAIN * Math.min(1, 1e4 * variance) : MIN_GAIN;
}

const newNode = (): TreeNode => ({ feature: -1, value: 0, left: 0, missingLeft: 0, gain: 0, goesLeft: undefined });

/** Grows regression trees from histograms of gradients, on one binned copy of the features. */
export class Grower {
  /** rows × 4: gradient, hessian, 1 and one unused. The caller fills it before each tree. */
  readonly cells: Float32Array;
  /** The caller lists the rows to grow on at the front, in ascending order. Growing reorders them. */
  readonly rows: Uint32Array;
  private readonly options: GrowOptions;
  private readonly kernels: Kernels;
  private readonly cuts: Float32Array[];
  /** The columns that can be split: those with more than one bin, or with a missing value. */
  private readonly features: number[];
  private readonly categorical: Set<number>;
  /** The most bins that any feature has. */
  private readonly bins: number;
  private readonly stride: number;
  private readonly histogramBytes: number;
  private readonly freeHistograms: number[];
  private readonly byRow: Uint8Array;
  private readonly byColumn: Uint8Array;
  private readonly spare: number;
  private readonly best: Float64Array;
  private readonly goesLeft: Uint8Array;
  /** All of the kernels' memory, for reading histograms. */
  private readonly floats: Float32Array;

  constructor(x: Matrix, options: GrowOptions) {
    const { rows, columns } = x;
    this.options = options;
    this.stride = Math.ceil(columns / 4) * 4;
    this.categorical = new Set(options.categorical);
    this.cuts = findCuts(x, options.bins);
    for (const column of this.categorical) this.cuts[column] = categoryCuts(x, column);
    this.bins = Math.max(2, ...this.cuts.map(({ length }) => length + 1));
    this.histogramBytes = this.stride * this.bins * CELL_BYTES;
    const histograms = (Number.isFinite(options.maxLeaves) ? options.maxLeaves : options.maxDepth) + 2;
    const sizes = [
      rows * CELL_BYTES,
      rows * 4,
      rows * 4 + 4,
      rows * this.stride,
      rows * columns,
      32,
      256,
      binningBytes(columns),
    ];
    const { kernels, buffer, offsets } = loadKernels([...sizes, ...Array(histograms).fill(this.histogramBytes)]);
    const [cells, order, spare, byRow, byColumn, best, goesLeft, room, ...free] = offsets;
    this.kernels = kernels;
    this.cells = new Float32Array(buffer, cells, rows * 4);
    this.rows = new Uint32Array(buffer, order, rows);
    this.spare = spare;
    this.byRow = new Uint8Array(buffer, byRow, rows * this.stride);
    this.byColumn = new Uint8Array(buffer, byColumn, rows * columns);
    this.best = new Float64Array(buffer, best, 4);
    this.goesLeft = new Uint8Array(buffer, goesLeft, 256);
    this.floats = new Float32Array(buffer);
    this.freeHistograms = free;
    assignBins(x, this.cuts, { kernels, room, stride: this.stride, byRow: this.byRow, byColumn: this.byColumn });
    this.features = [...this.cuts.keys()].filter((column) => {
      const bins = this.byColumn.subarray(column * rows, (column + 1) * rows);
      return this.cuts[column].length > 1 || (bins.includes(0) && bins.includes(1));
    });
  }

  grow(rowCount: number, random: Random): { nodes: TreeNode[]; leaves: Leaf[] } {
    const { maxLeaves } = this.options;
    const nodes = [newNode()];
    const open: Candidate[] = [];
    const leaves: Leaf[] = [];
    const close = ({ node, from, to }: Branch, histogram?: number): void => {
      leaves.push({ node, rows: this.rows.subarray(from, to) });
      if (histogram !== undefined) this.freeHistograms.push(histogram);
    };
    const consider = (branch: Branch, histogram: number): void => {
      const candidate = this.maySplit(branch) ? this.findSplit(branch, histogram, random) : undefined;
      if (candidate) open.push(candidate);
      else close(branch, histogram);
    };

    const root = { node: nodes[0], from: 0, to: rowCount, depth: 0 };
    consider(root, this.histogramOf(root));
    while (open.length > 0 && open.length + leaves.length < maxLeaves) {
      // Without a limit on leaves the order is free, and depth first holds the fewest histograms.
      if (Number.isFinite(maxLeaves)) open.sort((a, b) => a.gain - b.gain);
      const parent = open.pop() as Candidate;
      const { small, large } = this.split(parent, nodes);
      if (this.maySplit(large) && open.length + leaves.length + 2 < maxLeaves) {
        const histogram = this.histogramOf(small);
        this.kernels.subtract(parent.histogram, histogram, this.histogramBytes);
        consider(large, parent.histogram);
        consider(small, histogram);
      } else {
        close(large, parent.histogram);
        close(small);
      }
    }
    for (const candidate of open) close(candidate, candidate.histogram);
    return { nodes, leaves };
  }

  /** The Newton step for a leaf's rows, summed in double precision. */
  newtonStep(rows: Uint32Array): number {
    const { cells } = this;
    let gradient = 0;
    let hessian = this.options.penalty;
    for (let index = 0; index < rows.length; index++) {
      gradient += cells[rows[index] * 4];
      hessian += cells[rows[index] * 4 + 1];
    }
    return hessian > 0 ? -gradient / hessian : 0;
  }

  private maySplit({ from, to, depth }: Branch): boolean {
    return depth < this.options.maxDepth && to - from >= 2 * this.options.minLeafRows;
  }

  private histogramOf({ from, to }: Branch): number {
    const histogram = this.freeHistograms.pop() as number;
    const [bins, cells, rows] = [this.byRow.byteOffset, this.cells.byteOffset, this.rows.byteOffset + from * 4];
    this.kernels.accumulate(bins, this.stride, cells, rows, to - from, histogram, this.bins);
    return histogram;
  }

  private findSplit({ node, from, to, depth }: Branch, histogram: number, random: Random): Candidate | undefined {
    const { best, bins, features } = this;
    const { featureShare, minLeafRows, penalty, minGain = MIN_GAIN } = this.options;
    const tried = Math.ceil(features.length * featureShare);
    if (tried < features.length) shuffleFront(features, tried, random);
    // The kernels keep the best split so far here: its gain, feature, last bin on the left and side for missing values.
    best[0] = minGain;
    best[1] = -1;
    let bySet: { feature: number; goesLeft: Uint8Array } | undefined;
    for (let index = 0; index < tried; index++) {
      const feature = features[index];
      const start = histogram + feature * bins * CELL_BYTES;
      const used = this.cuts[feature].length + 1;
      if (!this.categorical.has(feature)) {
        this.kernels.scan(start, used, feature, minLeafRows, penalty, best.byteOffset);
        continue;
      }
      const found = findCategorySplit(this.floats.subarray(start / 4, start / 4 + used * 4), this.options, best[0]);
      if (!found) continue;
      bySet = { feature, goesLeft: found.goesLeft };
      best.set([found.gain, feature, 1, found.goesLeft[0]]);
    }
    if (best[1] < 0) return undefined;
    return {
      node,
      from,
      to,
      depth,
      histogram,
      gain: best[0],
      feature: best[1],
      lastLeft: best[2],
      missingLeft: best[3],
      goesLeft: bySet?.feature === best[1] ? bySet.goesLeft : undefined,
    };
  }

  private split(
    { node, from, to, depth, gain, feature, lastLeft, missingLeft, goesLeft }: Candidate,
    nodes: TreeNode[],
  ): Record<'small' | 'large', Branch> {
    const column = this.byColumn.byteOffset + feature * this.rows.length;
    const rows = this.rows.byteOffset + from * 4;
    if (goesLeft) this.goesLeft.set(goesLeft);
    const leftRows = goesLeft
      ? this.kernels.partitionBySet(column, rows, to - from, this.goesLeft.byteOffset, this.spare)
      : this.kernels.partition(column, rows, to - from, lastLeft, missingLeft, this.spare);
    const middle = from + leftRows;
    node.goesLeft = goesLeft;
    node.feature = feature;
    node.value = this.cuts[feature][lastLeft - 1];
    node.left = nodes.length;
    node.missingLeft = missingLeft;
    node.gain = gain;
    const left = { node: newNode(), from, to: middle, depth: depth + 1 };
    const right = { node: newNode(), from: middle, to, depth: depth + 1 };
    nodes.push(left.node, right.node);
    return leftRows <= to - middle ? { small: left, large: right } : { small: right, large: left };
  }
}
