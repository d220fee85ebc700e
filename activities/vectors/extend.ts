import { type Ref, step } from 'headrace/pipeline';
import { counted } from 'headrace/report';
import { editIndex } from './index/edit.ts';
import type { Shard, VectorsModel } from './index/model.ts';
import { usualQuota } from './select.ts';
import { IDS, rowsIn } from './sources/collector.ts';

interface ExtendInput {
  base: VectorsModel;
  shards: Shard[];
  /** The ids to remove. */
  removed?: Ref<string[]>;
  /** Whether the shards are to be part of the index, rather than only encoded. */
  joins: boolean;
}

interface Extended {
  model: VectorsModel;
  /** What goes into codes.tsv. */
  added: { shards: Shard[]; first: number };
}

/** Adds shards to an index, unless it holds them already, and removes ids from it. */
export const extend = step(
  { pool: 'cpu' },
  async ({ shards, joins, ...input }: ExtendInput, { artifacts, warn, addDetails }): Promise<Extended> => {
    // An imported model was tested with no quota.
    const base = { ...input.base, quota: input.base.quota || usualQuota(shards) };
    if (!joins || (shards.length === 0 && !input.removed)) return { model: base, added: { shards, first: 0 } };

    const isHeld = ({ vectors, ids }: Shard): boolean =>
      base.shards.some((own) => own.vectors.sha256 === vectors.sha256 && (!ids || own.ids?.sha256 === ids.sha256));
    // Beside other changes, a shard with ids is added again, since those may have replaced or removed some of its rows.
    const changesNothing = !input.removed && shards.every(isHeld);
    const fresh = changesNothing ? [] : shards.filter((shard) => shard.ids || !isHeld(shard));
    if (fresh.length < shards.length) warn('Vectors that the index already holds were not added again.');

    const ids = new Set(input.removed && (await artifacts.load(IDS, input.removed)));
    const { model, added, replaced, removed, repeated } = await editIndex(base, { fresh, removed: ids }, artifacts);
    if (repeated > 0) warn(`The data repeats ids, so ${counted(repeated, 'vector')} gave way to a later one.`);
    addDetails({ added: rowsIn(added), replaced, removed, size: rowsIn(model.shards) });
    return { model, added: { shards: added, first: rowsIn(base.shards) } };
  },
);
