import { pickRows } from 'headrace/ml';
import { defineFormat, type Ref, type Span, step } from 'headrace/pipeline';
import { LoadedIndex, type SearchOptions } from './index/loaded.ts';
import type { VectorsModel } from './index/model.ts';
import { loadRows } from './index/prepare.ts';
import { type Partition, vectorsOf } from './sources/collector.ts';

/** The rows that were found for each query, nearest first. */
type Results = { rows: Uint32Array; distances: Float32Array }[];

export const RESULTS = defineFormat<Results>('vectors-results', 1);

const WARM_UP = 50;

/** What to search for, and how. */
export interface Queries extends Omit<SearchOptions, 'quota'> {
  queries: Partition[];
  /** The rows of the index that the queries were taken from, which are never found. */
  without: number[];
  /** Default: the model's own. */
  quota?: number;
}

export interface ScoreInput extends Required<Queries> {
  model: VectorsModel;
  /** Which of the queries to take. */
  range: Span;
}

export interface Searched {
  results: Ref<Results>;
  /** Of the searching alone, on one thread. It is for the report, and no result depends on it. */
  seconds: number;
}

/** Searches an index for a range of the queries. */
export const score = step({ pool: 'cpu' }, async (input: ScoreInput, { artifacts }): Promise<Searched> => {
  const { from, to } = input.range;
  const queries = pickRows(
    await loadRows(vectorsOf(input.queries), artifacts),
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
