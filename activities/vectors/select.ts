// The steps that make an index of encoded partitions.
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
  best: 'lopq' | 'baseline';
}

const usualQuota = (shards: Shard[]): number => Math.max(1000, Math.min(10_000, Math.round(rowsIn(shards) / 10)));

/** Makes both indexes, and takes the one whose codes are closer to the vectors for the best. */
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

interface ExtendInput {
  base: VectorsModel;
  shards: Shard[];
  /** Whether the shards are to be part of the index, rather than only encoded. */
  joins: boolean;
}

/** Adds shards to an index, unless it holds them already. `added` is what goes into codes.tsv. */
export const extend = step(
  { pool: 'io' },
  (
    { base, shards, joins }: ExtendInput,
    { warn },
  ): { model: VectorsModel; added: { shards: Shard[]; first: number } } => {
    const keyOf = ({ vectors, ids }: Shard): string => `${vectors.sha256} ${ids?.sha256}`;
    const known = new Set(base.shards.map(keyOf));
    const fresh = shards.filter((shard) => !known.has(keyOf(shard)));
    if (joins && fresh.length < shards.length) warn('Vectors that the index already holds were not added again.');
    // An imported model was tested with no quota.
    const model = { ...base, shards: [...base.shards, ...fresh], quota: base.quota || usualQuota(shards) };
    return { model, added: joins ? { shards: fresh, first: rowsIn(base.shards) } : { shards, first: 0 } };
  },
);
