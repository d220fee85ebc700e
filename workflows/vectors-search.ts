import { fanOut } from 'headrace/workflow';
import type {
  Cleaned,
  Coder,
  Engine,
  Nearest,
  Partition,
  Searched,
  Shard,
  VectorsModel,
} from '../activities/vectors/types.ts';
import { heavy, partitionsOf, placed, rowsOf, steps } from './vectors-inputs.ts';

const QUERIES_A_STEP = 1000;

export interface Queries {
  queries: Partition[];
  /** The rows of the data that they were taken from, if they were. */
  without: number[];
  limit: number;
  rerank: number;
}

export const usualQuota = (rows: number): number => Math.max(1000, Math.min(10_000, Math.round(rows / 10)));

/** `error` is the mean squared distance from a vector to what its code stands for. */
export async function encode(
  data: Partition[],
  coder: Coder,
  engine: Engine,
): Promise<{ shards: Shard[]; error: number; parts: { device?: string }[] }> {
  const parts = await fanOut(
    heavy(engine).encode,
    data.map(({ vectors }) => ({ vectors, coder, engine })),
  );
  const shards = data.map((partition, at) => ({ ...partition, codes: parts[at].codes }));
  return { shards, error: parts.reduce((sum, { error }) => sum + error, 0) / rowsOf(data), parts };
}

export function search(
  model: VectorsModel,
  { queries, ...options }: Queries,
  quota: number,
  count = rowsOf(queries),
): Promise<Searched[]> {
  const parts = Array.from({ length: Math.ceil(count / QUERIES_A_STEP) }, (_, part): [number, number] => [
    part * QUERIES_A_STEP,
    Math.min(count, (part + 1) * QUERIES_A_STEP),
  ]);
  return fanOut(
    steps.search,
    parts.map((range) => ({ ...options, model, queries: queries.map(({ vectors }) => vectors), quota, range })),
  );
}

export const resultsOf = (parts: Searched[]): Searched['results'][] => parts.map(({ results }) => results);

/** Each query's nearest row: from the user's file, or by exact search. */
export async function findTruth(
  data: Partition[],
  { queries, without }: Queries,
  given: Cleaned[],
  metric: Coder['metric'],
  engine: Engine,
): Promise<Nearest> {
  const vectorsOf = (partitions: Partition[]): Partition['vectors'][] => partitions.map(({ vectors }) => vectors);
  if (given.length > 0)
    return steps.truth({
      file: given[0].name,
      given: vectorsOf(partitionsOf(given)),
      queries: rowsOf(queries),
      rows: rowsOf(data),
    });
  const parts = placed(data, without).map(({ partition, first, rows }) => ({
    vectors: partition.vectors,
    first,
    without: rows,
    queries: vectorsOf(queries),
    metric,
    engine,
  }));
  return steps.truth({ parts: await fanOut(heavy(engine).exact, parts) });
}

/** Recall and speed at quotas around the model's own, for the report. `own` is the search at that one. */
export async function sweep(
  model: VectorsModel,
  test: Queries,
  truth: Nearest,
  own: Searched[],
): Promise<Parameters<typeof steps.report>[0]['sweep']> {
  const count = Math.min(QUERIES_A_STEP, rowsOf(test.queries));
  const quotas = [
    ...new Set([0.03, 0.1, 0.3, 1, 3].map((factor) => Math.min(rowsOf(model.shards), Math.ceil(factor * model.quota)))),
  ];
  const searches = await Promise.all(
    quotas.map((quota) => (quota === model.quota ? own.slice(0, 1) : search(model, test, quota, count))),
  );
  const recalls = await steps.evaluate({ truth, searches: searches.map(resultsOf) });
  return quotas.map((quota, at) => ({ quota, ...recalls[at], perSecond: Math.round(count / searches[at][0].seconds) }));
}
