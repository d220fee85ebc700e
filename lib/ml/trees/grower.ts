import type { Matrix } from '../matrix.ts';
import { type Random, shuffleFront } from '../random.ts';
import { assignBins, findCuts } from './binning.ts';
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
}

const CELL_BYTES = 16;
const MIN_GAIN = 1e-7;

const newNode = (): TreeNode => ({ feature: -1, value: 0, left: 0, missingLeft: 0, gain: 0 });

/** Grows regression trees from histograms of gradients, on one binned copy of the features. */
export class Grower {
  /** rows × 4: gradient, hessian, 1 and one unused. The caller fills it before each tree. */
  readonly cells: Float32Array;
  /** The caller lists the rows to grow on at the front, in ascending order. Growing reorders them. */
  readonly rows: Uint32Array;
  private readonly options: GrowOptions;
  private readonly kernels: Kernels;
  private readonly cuts: Float32Array[];
  /** Those that have more than one bin, or a missing value. */
  private readonly features: number[];
  private readonly stride: number;
  private readonly histogramBytes: number;
  private readonly freeHistograms: number[];
  private readonly byRow: Uint8Array;
  private readonly byColumn: Uint8Array;
  private readonly spare: number;
  private readonly best: Float64Array;

  constructor(x: Matrix, options: GrowOptions) {
    const { rows, columns } = x;
    this.options = options;
    this.stride = Math.ceil(columns / 4) * 4;
    this.histogramBytes = this.stride * options.bins * CELL_BYTES;
    const histograms = (Number.isFinite(options.maxLeaves) ? options.maxLeaves : options.maxDepth) + 2;
    const sizes = [rows * CELL_BYTES, rows * 4, rows * 4 + 4, rows * this.stride, rows * columns, 32];
    const { kernels, buffer, offsets } = loadKernels([...sizes, ...Array(histograms).fill(this.histogramBytes)]);
    const [cells, order, spare, byRow, byColumn, best, ...free] = offsets;
    this.kernels = kernels;
    this.cells = new Float32Array(buffer, cells, rows * 4);
    this.rows = new Uint32Array(buffer, order, rows);
    this.spare = spare;
    this.byRow = new Uint8Array(buffer, byRow, rows * this.stride);
    this.byColumn = new Uint8Array(buffer, byColumn, rows * columns);
    this.best = new Float64Array(buffer, best, 4);
    this.freeHistograms = free;
    this.cuts = findCuts(x, options.bins);
    assignBins(x, this.cuts, this.stride, this.byRow, this.byColumn);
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
      const [small, large] = this.split(parent, nodes).sort((a, b) => a.to - a.from - (b.to - b.from));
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
    this.kernels.accumulate(bins, this.stride, cells, rows, to - from, histogram, this.options.bins);
    return histogram;
  }

  private findSplit({ node, from, to, depth }: Branch, histogram: number, random: Random): Candidate | undefined {
    const { best, features } = this;
    const { bins, featureShare, minLeafRows, penalty } = this.options;
    const tried = Math.ceil(features.length * featureShare);
    if (tried < features.length) shuffleFront(features, tried, random);
    best[0] = MIN_GAIN;
    best[1] = -1;
    for (let index = 0; index < tried; index++) {
      const feature = features[index];
      const start = histogram + feature * bins * CELL_BYTES;
      this.kernels.scan(start, this.cuts[feature].length + 1, feature, minLeafRows, penalty, best.byteOffset);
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
    };
  }

  private split(
    { node, from, to, depth, gain, feature, lastLeft, missingLeft }: Candidate,
    nodes: TreeNode[],
  ): Branch[] {
    const column = this.byColumn.byteOffset + feature * this.rows.length;
    const rows = this.rows.byteOffset + from * 4;
    const middle = from + this.kernels.partition(column, rows, to - from, lastLeft, missingLeft, this.spare);
    Object.assign(node, { feature, value: this.cuts[feature][lastLeft - 1], left: nodes.length, missingLeft, gain });
    const [left, right] = [newNode(), newNode()];
    nodes.push(left, right);
    return [
      { node: left, from, to: middle, depth: depth + 1 },
      { node: right, from: middle, to, depth: depth + 1 },
    ];
  }
}
