import { pickColumns, pickRows } from 'headrace/ml';
import { defineFormat, InputError, type Ref, step } from 'headrace/pipeline';
import { count } from 'headrace/report';
import type { Cleaned } from './clean.ts';
import type { Engine, Metric } from './index/model.ts';
import { applyMetric, loadAlgebra, loadRows } from './index/prepare.ts';
import { subtractRow } from './lopq/axes.ts';
import { type Partition, VECTORS, vectorsOf } from './sources/collector.ts';
import type { Part } from './split.ts';

/** Per query: its nearest row, and the squared distance where that is known. */
export interface Nearest {
  rows: Int32Array;
  distances?: Float64Array;
}

export const NEAREST = defineFormat<Nearest>('vectors-nearest', 1);

export type Truth = Ref<Nearest>;

interface ExactInput extends Part {
  queries: Partition[];
  metric: Metric;
  engine: Engine;
}

/** Each query's nearest row in one partition, by looking at them all. */
export const exact = step({ pool: 'cpu' }, async (input: ExactInput, context): Promise<Ref<Nearest>> => {
  const { artifacts } = context;
  const { algebra } = await loadAlgebra(input.engine, context);
  const [all, left] = [await artifacts.load(VECTORS, input.partition.vectors), new Set(input.heldOut)];
  const kept = Int32Array.from({ length: all.rows }, (_, row) => row).filter((row) => !left.has(row));
  const [points, queries] = [pickRows(all, kept), await loadRows(vectorsOf(input.queries), artifacts)].map((rows) =>
    applyMetric(rows, input.metric),
  );
  if (kept.length === 0)
    return artifacts.save(NEAREST, {
      rows: new Int32Array(queries.rows),
      distances: new Float64Array(queries.rows).fill(Number.POSITIVE_INFINITY),
    });
  // Around one of the queries, so that data far from the origin keeps its precision.
  const origin = queries.values.slice(0, queries.columns);
  const { labels } = algebra.nearest(subtractRow(queries, origin, queries), subtractRow(points, origin, points));
  const distances = Float64Array.from(labels, (label, query) =>
    origin.reduce(
      (sum, _, at) =>
        sum + (queries.values[query * origin.length + at] - points.values[label * origin.length + at]) ** 2,
      0,
    ),
  );
  return artifacts.save(NEAREST, { rows: labels.map((label) => input.first + kept[label]), distances });
});

type TruthInput = { parts: Ref<Nearest>[] } | { files: Cleaned[]; queries: number; rows: number };

/** The nearest of the partitions' answers, or the first column of the user's file. */
export const truth = step({ pool: 'cpu' }, async (input: TruthInput, { artifacts }): Promise<Ref<Nearest>> => {
  if ('files' in input) {
    const given = vectorsOf(input.files.flatMap(({ partitions }) => partitions));
    const { values } = await loadRows(given, artifacts, (all) => pickColumns(all, 0, 1));
    const wrong = values.findIndex((row) => !(Number.isInteger(row) && row >= 0 && row < input.rows));
    const where = { file: input.files[0].name };
    if (values.length !== input.queries)
      throw new InputError(
        `it has ${count(values.length)} rows, and there are ${count(input.queries)} queries.`,
        where,
      );
    if (wrong >= 0)
      throw new InputError(
        `row ${wrong} names ${values[wrong]}, which is not a row of the data, from 0 to ${input.rows - 1}.`,
        where,
      );
    return artifacts.save(NEAREST, { rows: Int32Array.from(values) });
  }
  const [best, ...others] = (await Promise.all(
    input.parts.map((ref) => artifacts.load(NEAREST, ref)),
  )) as Required<Nearest>[];
  for (const { rows, distances } of others) {
    for (const [query, distance] of distances.entries())
      if (distance < best.distances[query]) [best.rows[query], best.distances[query]] = [rows[query], distance];
  }
  return artifacts.save(NEAREST, best);
});
