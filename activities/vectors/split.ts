import { createRandom, pickRows, type Random } from 'headrace/ml';
import { step } from 'headrace/pipeline';
import { IDS, type Partition, rowsIn, VECTORS } from './sources/collector.ts';

const MOST_QUERIES = 1000;
const QUERY_SHARE = 0.05;

/** A partition, with its place among the others. */
export interface Part {
  partition: Partition;
  /** The number of its first row. */
  first: number;
  /** Its rows that serve as queries, counted within it. */
  heldOut: number[];
}

export interface Split {
  /** The data's partitions. */
  parts: Part[];
  /** The partitions to train on: those of `--train`, or else the data's. */
  training: Pick<Part, 'partition' | 'heldOut'>[];
  /** The rows of the data that serve as queries, in order. They are neither trained on nor found in the test. */
  heldOut: number[];
  /**
   * The same partitions, with the rows that serve as validation queries. None of those is among the test's. A run that
   * was split by an earlier build has none.
   */
  validation?: Part[];
  sizes: { rows: number; trainingRows: number };
}

export type SplitInput = Record<'data' | 'train' | 'queries', Partition[]> & { seed: number };

/** Chooses the rows of the data to validate with, and those to test with unless the user gave queries. */
export const split = step({ pool: 'io' }, ({ data, train, queries, seed }: SplitInput, { countRows }): Split => {
  const rows = rowsIn(data);
  countRows({ read: rows, kept: rows, dropped: {} });
  const share = Math.min(MOST_QUERIES, Math.ceil(QUERY_SHARE * rows));
  const wanted = queries.length > 0 ? 0 : Math.min(share, rows - 1);
  const heldOut = drawRows(wanted, rows, new Set(), createRandom(seed, 'queries'));
  const validating = drawRows(
    Math.min(share, rows - wanted - 1),
    rows,
    new Set(heldOut),
    createRandom(seed, 'validation'),
  );
  const [parts, validation] = [partsOf(data, heldOut), partsOf(data, validating)];
  const training =
    train.length > 0
      ? train.map((partition) => ({ partition, heldOut: [] }))
      : parts.map(({ first: _, ...part }) => part);
  return { parts, training, heldOut, validation, sizes: { rows, trainingRows: rowsIn(train) || rows - wanted } };
});

/** `count` of the rows that are not `taken`, in order. */
function drawRows(count: number, rows: number, taken: Set<number>, random: Random): number[] {
  const drawn = new Set<number>();
  while (drawn.size < count) {
    const row = Math.floor(random() * rows);
    if (!taken.has(row)) drawn.add(row);
  }
  return [...drawn].sort((a, b) => a - b);
}

function partsOf(data: Partition[], heldOut: number[]): Part[] {
  let end = 0;
  return data.map((partition) => {
    const first = end;
    end += partition.rows;
    return { partition, first, heldOut: heldOut.filter((row) => row >= first && row < end).map((row) => row - first) };
  });
}

/** Copies a partition's held-out rows into a partition of queries, under their ids. */
export const holdOut = step(
  { pool: 'cpu' },
  async ({ partition, first, heldOut }: Part, { artifacts }): Promise<Partition> => {
    const ids = partition.ids && (await artifacts.load(IDS, partition.ids));
    const names = heldOut.map((row) => ids?.[row] || String(first + row));
    return {
      vectors: await artifacts.save(VECTORS, pickRows(await artifacts.load(VECTORS, partition.vectors), heldOut)),
      ids: await artifacts.save(IDS, names),
      rows: heldOut.length,
    };
  },
);
