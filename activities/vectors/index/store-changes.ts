import { linalg } from 'headrace/ml';
import type { Artifacts } from 'headrace/pipeline';
import { encodePartition } from '../encode.ts';
import { buildLists } from '../lists/build.ts';
import { Collector } from '../sources/collector.ts';
import { editIndex } from './edit.ts';
import type { Shard, VectorsModel } from './model.ts';

/** What a program has done to an index: each id's new vector, or null where it was removed. */
export type Changes = Map<string, Float32Array | null>;

/** Stores the index with these changes, as `predict --add --remove` would, but in this process. */
export async function storeChanges(base: VectorsModel, changes: Changes, artifacts: Artifacts): Promise<VectorsModel> {
  const [collector, removed] = [new Collector(artifacts), new Set<string>()];
  for (const [id, vector] of changes) {
    if (!vector) removed.add(id);
    else if (collector.add(vector, id)) await collector.flush();
  }
  await collector.flush();
  const fresh: Shard[] = [];
  for (const partition of collector.partitions) {
    const { codes } = await encodePartition(partition.vectors, base.coder, artifacts, linalg.simd);
    fresh.push({ ...partition, codes });
  }
  const { model } = await editIndex(base, { fresh, removed }, artifacts);
  return model.lists || model.shards.length === 0 ? model : buildLists(model, artifacts);
}
