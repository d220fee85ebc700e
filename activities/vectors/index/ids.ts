import { lowerBound } from 'headrace/ml';
import type { Artifacts } from 'headrace/pipeline';
import { IDS, type Partition } from '../sources/collector.ts';

/** Gives a row's id, or else its number. With `needed`, it keeps the ids of only the rows that have a 1 there. */
export async function loadIds(
  partitions: Partition[],
  artifacts: Artifacts,
  needed?: Uint8Array,
): Promise<(row: number) => string> {
  const firsts = [0];
  const lists: (string[] | undefined)[] = [];
  for (const { ids, rows } of partitions) {
    const first = firsts[firsts.length - 1];
    const list = ids && (await artifacts.load(IDS, ids));
    lists.push(needed ? list?.map((id, own) => (needed[first + own] ? id : '')) : list);
    firsts.push(first + rows);
  }
  return (row) => {
    const partition = lowerBound(firsts, row + 1) - 1;
    return lists[partition]?.[row - firsts[partition]] || String(row);
  };
}

/** Each partition's ids in turn. Rows without one are numbered through the partitions, from `first`. */
export async function* idsOf(partitions: Partition[], artifacts: Artifacts, first = 0): AsyncGenerator<string[]> {
  for (const { ids, rows } of partitions) {
    const given = ids && (await artifacts.load(IDS, ids));
    yield Array.from({ length: rows }, (_, own) => given?.[own] || String(first + own));
    first += rows;
  }
}
