import { sum } from 'headrace/ml';
import { step } from 'headrace/pipeline';
import type { Coder, Shard, VectorsModel } from './index/model.ts';
import { rowsIn } from './sources/collector.ts';

/** The data, as one coder encodes it. */
export interface Encoded {
  coder: Coder;
  shards: Shard[];
  /** For each shard, the sum of squared distances from its vectors to what their codes stand for. */
  errors: number[];
}

export interface Selected {
  model: VectorsModel;
  /** The baseline's index, which has no rotations. */
  plain: VectorsModel;
  /** Only a run from before indexes had lists goes by it. Others `choose`. */
  best: 'lopq' | 'baseline';
}

export const usualQuota = (shards: Shard[]): number =>
  Math.max(1000, Math.min(10_000, Math.round(rowsIn(shards) / 10)));

/** Makes both indexes, and notes how close their codes are to the vectors. */
export const select = step(
  { pool: 'io' },
  ({ lopq, baseline, ...input }: { lopq: Encoded; baseline: Encoded; quota?: number }, { addDetails }): Selected => {
    const quota = input.quota ?? usualQuota(lopq.shards);
    const indexOf = ({ coder, shards }: Encoded): VectorsModel => ({ formatVersion: 1, coder, shards, quota });
    const errorOf = ({ errors, shards }: Encoded): number => sum(errors) / rowsIn(shards);
    const errors = { lopq: errorOf(lopq), baseline: errorOf(baseline) };
    addDetails({ quota, errors });
    return {
      model: indexOf(lopq),
      plain: indexOf(baseline),
      best: errors.lopq <= errors.baseline ? 'lopq' : 'baseline',
    };
  },
);
