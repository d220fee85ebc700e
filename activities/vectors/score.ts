import { type Matrix, pickRows } from 'headrace/ml';
import { type Artifacts, defineFormat, type Ref, type Span, step } from 'headrace/pipeline';
import { idsOf } from './index/ids.ts';
import type { Found } from './index/kernel-memory.ts';
import { LoadedIndex, type SearchOptions } from './index/loaded.ts';
import { mergeEach } from './index/merge.ts';
import type { VectorsModel } from './index/model.ts';
import { loadRows } from './index/prepare.ts';
import { IDS, type Partition } from './sources/collector.ts';

/** What was found for each query. */
export const RESULTS = defineFormat<Found[]>('vectors-results', 1);

const WARM_UP = 50;

/** What to search for, and how. */
export interface Queries extends Omit<SearchOptions, 'allowed'> {
  queries: Partition[];
  /** The rows of the index that the queries were taken from, which are never found. */
  without: number[];
  /** The only ids that may be found. */
  allowed?: Ref<string[]>;
  /** The most megabytes of the index that one step loads. */
  searchMemory?: number;
}

/** As much of an index as one step loads. */
export interface Portion {
  /** With only the portion's shards. */
  model: VectorsModel;
  /** The number of its first row in the whole index. Default: 0. */
  first?: number;
}

export interface ScoreInput extends Queries, Portion {
  /** Which of the queries to take. */
  range: Span;
}

export interface Searched {
  results: Ref<Found[]>;
  /** Of the searching alone, on one thread. It is for the report, and no result depends on it. */
  seconds: number;
}

/** Searches a portion of an index for a range of the queries. */
export const score = step({ pool: 'cpu' }, async (input: ScoreInput, { artifacts }): Promise<Searched> => {
  const { limit, recall, quota, rerank = 0 } = input;
  const search = await openPortion(input, recall !== undefined || rerank > 0, artifacts);
  const allowed = input.allowed && (await rowsWithIds(input, input.allowed, artifacts));
  return search(await loadRange(input.queries, input.range, artifacts), { limit, recall, quota, rerank, allowed });
});

/** Merges what the portions of an index found for the same queries. */
export const gather = step(
  { pool: 'cpu' },
  async ({ parts, limit }: { parts: Searched[]; limit: number }, { artifacts }): Promise<Searched> => {
    const { found, seconds } = await mergeParts(parts, limit, artifacts);
    return { results: await artifacts.save(RESULTS, found), seconds };
  },
);

export async function mergeParts(
  [first, ...others]: Searched[],
  limit: number,
  artifacts: Artifacts,
): Promise<{ found: Found[]; seconds: number }> {
  let [found, seconds] = [await artifacts.load(RESULTS, first.results), first.seconds];
  for (const other of others) {
    found = mergeEach(found, await artifacts.load(RESULTS, other.results), limit);
    seconds += other.seconds;
  }
  return { found, seconds };
}

/** Loads a portion, and makes the function that searches it and stores the results, with rows numbered as in the whole. */
export async function openPortion(
  { model, first = 0, without }: Portion & Pick<Queries, 'without'>,
  exact: boolean,
  artifacts: Artifacts,
): Promise<(queries: Matrix, options: SearchOptions) => Promise<Searched>> {
  const index = await LoadedIndex.load(model, artifacts, exact);
  for (const row of without) if (row >= first && row < first + index.rows) index.hide(row - first);
  return async (queries, options) => {
    const firstRows = (count: number): Matrix => pickRows(queries, [...Array(Math.min(count, queries.rows)).keys()]);
    // The first queries of a process run on code that is not optimised yet.
    index.search(firstRows(WARM_UP), options);
    const copy = firstRows(queries.rows);
    const started = performance.now();
    const found = index.search(copy, options);
    const seconds = (performance.now() - started) / 1000;
    const results = found.map(({ rows, distances }) => ({ rows: rows.map((row) => row + first), distances }));
    return { results: await artifacts.save(RESULTS, results), seconds };
  };
}

/** A range of the partitions' rows. It reads only the partitions that hold some of them. */
export function loadRange(partitions: Partition[], { from, to }: Span, artifacts: Artifacts): Promise<Matrix> {
  const [refs, picks] = [[] as Ref<Matrix>[], [] as number[][]];
  let first = 0;
  for (const { vectors, rows } of partitions) {
    const [start, end] = [Math.max(0, from - first), Math.min(rows, to - first)];
    first += rows;
    if (start >= end) continue;
    refs.push(vectors);
    picks.push(Array.from({ length: end - start }, (_, at) => start + at));
  }
  return loadRows(refs, artifacts, (all, index) => pickRows(all, picks[index]));
}

async function rowsWithIds({ model, first }: Portion, ids: Ref<string[]>, artifacts: Artifacts): Promise<number[]> {
  const [wanted, rows] = [new Set(await artifacts.load(IDS, ids)), [] as number[]];
  let row = 0;
  for await (const own of idsOf(model.shards, artifacts, first)) {
    for (const id of own) {
      if (wanted.has(id)) rows.push(row);
      row++;
    }
  }
  return rows;
}
