import type { GrowOptions } from './grower.ts';

/** The settings that boosting shares between regression and classification. */
export interface TreeOptions {
  /** The number of boosting rounds, or the most of them with early stopping. Default: 200. */
  trees?: number;
  /** The share of its full correction that each tree makes. Default: 0.05. */
  learningRate?: number;
  /** The most leaves of a tree. Default: 31. */
  maxLeaves?: number;
  /** Default: 64. */
  maxDepth?: number;
  /** The fewest rows in a leaf. Default: 20, or a twentieth of the rows if that is less. */
  minLeafRows?: number;
  /** The L2 penalty on the leaves' outputs. Default: 1. */
  penalty?: number;
  /** The share of the features that each split may choose from. Default: 0.5. */
  featureShare?: number;
  /** The number of bins that each feature's values are sorted into, up to 256. Default: 256. */
  bins?: number;
  /** The columns that hold category codes, which are whole numbers from 0 to 254. An encoder lists them. */
  categorical?: readonly number[];
  /** Default: 0. */
  seed?: number;
}

export const PATIENCE = 50;

export function withDefaults(
  options: TreeOptions,
  rows: number,
): GrowOptions & { trees: number; learningRate: number } {
  const { trees = 200, learningRate = 0.05, maxLeaves = 31, maxDepth = 64, penalty = 1, featureShare = 0.5 } = options;
  const { minLeafRows = Math.max(1, Math.min(20, Math.floor(rows / 20))), bins = 256, categorical } = options;
  if (!(bins >= 2 && bins <= 256)) throw new RangeError(`bins must be from 2 to 256, not ${bins}.`);
  return { trees, learningRate, maxLeaves, maxDepth, minLeafRows, penalty, featureShare, bins, categorical };
}
