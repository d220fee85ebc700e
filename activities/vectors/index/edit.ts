// Adds shards to a stored index, and removes rows from it. It holds one shard's vectors in memory at a time.
import { linalg, pickRows } from 'headrace/ml';
import type { Artifacts } from 'headrace/pipeline';
import { labelRows } from '../lists/centroids.ts';
import { isCalibrated, LABELS } from '../lists/model.ts';
import type { Codes } from '../lopq/model.ts';
import { IDS, rowsIn, VECTORS } from '../sources/collector.ts';
import { idsOf } from './ids.ts';
import { CODES, type Shard, type VectorsModel } from './model.ts';
import { applyMetric } from './prepare.ts';

export interface Edited {
  /** It has lost its lists if it has changed too much for their calibration. */
  model: VectorsModel;
  /** The new shards, as the model has them. */
  added: Shard[];
  /** Rows of the index that a new row took the place of, and others that were removed. */
  replaced: number;
  removed: number;
  /** New rows that were left out, since a later one has their id. */
  repeated: number;
}

/** Removes the rows with the ids in `removed`, and adds `fresh`. A new row replaces all that have its id. */
export async function editIndex(
  base: VectorsModel,
  { fresh, removed }: { fresh: Shard[]; removed: Set<string> },
  artifacts: Artifacts,
): Promise<Edited> {
  const { lastRows, repeated } = await findOwnIds(fresh, artifacts);
  const usualNumber = base.nextNumber ?? rowsIn(base.shards);
  const numbering = new Numbering(usualNumber, rowsIn(fresh));
  for (const id of lastRows.keys()) numbering.avoid(id);
  const counts = { replaced: 0, removed: 0, repeated };
  for await (const ids of idsOf(base.shards, artifacts)) {
    for (const id of ids) {
      numbering.avoid(id);
      if (lastRows.has(id)) counts.replaced++;
      else if (removed.has(id)) counts.removed++;
    }
  }

  // A row without an id is known by its place, so once places shift, every id is stored.
  const dropped = counts.replaced + counts.removed;
  const first = lastRows.size + repeated < rowsIn(fresh) ? numbering.first : usualNumber;
  const storesIds = base.nextNumber !== undefined || dropped + repeated > 0 || first !== usualNumber;
  const stays = (id: string): boolean => !lastRows.has(id) && !removed.has(id);
  const isLast = (id: string, row: number): boolean => (lastRows.get(id) ?? row) === row;
  const kept = storesIds ? await filterShards(base.shards, 0, stays, artifacts) : base.shards;
  const added = storesIds ? await filterShards(fresh, first, isLast, artifacts) : fresh;

  const changed = dropped + rowsIn(added);
  const { lists, ...rest } = storesIds ? { ...base, nextNumber: first + rowsIn(fresh) } : base;
  if (!lists || !isCalibrated(lists, changed)) {
    const shards = [...kept, ...added].map(({ labels: _, ...shard }) => shard);
    return { model: { ...rest, shards }, added, ...counts };
  }
  const shards = [...kept];
  const centroids = await artifacts.load(VECTORS, lists.centroids);
  for (const shard of added) {
    const vectors = applyMetric(await artifacts.load(VECTORS, shard.vectors), base.coder.metric);
    const labels = await artifacts.save(LABELS, { labels: labelRows(vectors, centroids, linalg.simd) });
    shards.push({ ...shard, labels });
  }
  return { model: { ...rest, shards, lists: { ...lists, changed: lists.changed + changed } }, added, ...counts };
}

/** The ids that the shards' rows were given, each with the last row that has it. */
async function findOwnIds(
  shards: Shard[],
  artifacts: Artifacts,
): Promise<{ lastRows: Map<string, number>; repeated: number }> {
  const lastRows = new Map<string, number>();
  let [first, named] = [0, 0];
  for (const { ids, rows } of shards) {
    for (const [own, id] of ids ? (await artifacts.load(IDS, ids)).entries() : []) {
      if (!id) continue;
      lastRows.set(id, first + own);
      named++;
    }
    first += rows;
  }
  return { lastRows, repeated: named - lastRows.size };
}

/** Finds a run of numbers for new rows without ids, such that none is an id already. */
class Numbering {
  private readonly usual: number;
  private readonly count: number;
  private highest = -1;
  private clashes = false;

  constructor(usual: number, count: number) {
    this.usual = usual;
    this.count = count;
  }

  get first(): number {
    return this.clashes ? this.highest + 1 : this.usual;
  }

  avoid(id: string): void {
    if (!/^(0|[1-9]\d{0,14})$/.test(id)) return;
    const number = Number(id);
    this.highest = Math.max(this.highest, number);
    this.clashes ||= number >= this.usual && number < this.usual + this.count;
  }
}

/** The shards with only the rows that pass, and with every id stored. `keeps` gets a row's number through all the shards. */
async function filterShards(
  shards: Shard[],
  firstNumber: number,
  keeps: (id: string, row: number) => boolean,
  artifacts: Artifacts,
): Promise<Shard[]> {
  const filtered: Shard[] = [];
  let [index, first] = [0, 0];
  for await (const ids of idsOf(shards, artifacts, firstNumber)) {
    const shard = shards[index++];
    const rows = [...ids.keys()].filter((own) => keeps(ids[own], first + own));
    first += shard.rows;
    if (rows.length === 0) continue;
    const names = rows.map((own) => ids[own]);
    const rest = rows.length < shard.rows ? await pickFromShard(shard, rows, artifacts) : shard;
    filtered.push({ ...rest, ids: await artifacts.save(IDS, names) });
  }
  return filtered;
}

async function pickFromShard(shard: Shard, rows: number[], artifacts: Artifacts): Promise<Shard> {
  const pick = <Values extends Codes['fine']>(values: Values): Values => {
    const width = values.length / shard.rows;
    const picked = values.slice(0, rows.length * width) as Values;
    for (const [to, row] of rows.entries()) picked.set(values.subarray(row * width, (row + 1) * width), to * width);
    return picked;
  };
  const { coarse, fine } = await artifacts.load(CODES, shard.codes);
  const picked: Shard = {
    vectors: await artifacts.save(VECTORS, pickRows(await artifacts.load(VECTORS, shard.vectors), rows)),
    rows: rows.length,
    codes: await artifacts.save(CODES, { coarse: pick(coarse), fine: pick(fine) }),
  };
  if (!shard.labels) return picked;
  const { labels } = await artifacts.load(LABELS, shard.labels);
  return { ...picked, labels: await artifacts.save(LABELS, { labels: pick(labels) }) };
}
