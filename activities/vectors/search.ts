import { type Matrix, pickRows } from 'headrace/ml';
import { defineFormat, type Ref, step } from 'headrace/pipeline';
import { LoadedIndex, type SearchOptions } from './index/loaded.ts';
import type { VectorsModel } from './index/model.ts';
import { loadRows } from './index/prepare.ts';

/** Per query, nearest first. */
export type Results = { rows: Uint32Array; distances: Float32Array }[];

export const RESULTS = defineFormat<Results>('vectors-results', 1);

const WARM_UP = 50;

export interface SearchInput extends SearchOptions {
  model: VectorsModel;
  queries: Ref<Matrix>[];
  /** Those of the queries to take. */
  range: [from: number, to: number];
  without: number[];
}

export interface Searched {
  results: Ref<Results>;
  /** Of the searching alone, on one thread. It is for the report, and no result depends on it. */
  seconds: number;
}

export const search = step(import.meta.url, async (input: SearchInput, { artifacts }): Promise<Searched> => {
  const [from, to] = input.range;
  const queries = pickRows(
    await loadRows(input.queries, artifacts),
    Array.from({ length: to - from }, (_, at) => from + at),
  );
  const index = await LoadedIndex.load(input.model, artifacts, input.rerank > 0, input.without);
  // The first queries of a process run on code that is not optimised yet.
  Array.from(index.search(pickRows(queries, [...Array(Math.min(WARM_UP, queries.rows)).keys()]), input));
  const started = performance.now();
  const results = Array.from(index.search(queries, input), ({ rows, distances }) => ({ rows, distances }));
  const seconds = (performance.now() - started) / 1000;
  return { results: await artifacts.save(RESULTS, results), seconds };
});
