// Hands a table's rows to JavaScript in batches, so that no table is too large to read.
import type { DuckDBVector } from '@duckdb/node-api';
import type { Relation } from './relation.ts';

/** What `table.scan` reads from each row, as SQL expressions over `rows`. */
export interface ScanColumns {
  texts: string[];
  numbers: string[];
}

/** Some consecutive rows of a scan, with an array for each expression. A NULL among the numbers is NaN. */
export interface Batch {
  rows: number;
  texts: (string | null)[][];
  numbers: Float64Array[];
}

const MOST_REMEMBERED = 1e6;
/** A text travels with two parts of its hash. */
const VECTORS_PER_TEXT = 3;

/**
 * The rows pass through an SQL function. A streamed result would be simpler, but DuckDB's client ends one at an error
 * as if it were complete.
 */
export async function scan(
  relation: Relation,
  { texts, numbers }: ScanColumns,
  start: () => (batch: Batch) => void,
): Promise<void> {
  let take: (batch: Batch) => void;
  const readers = texts.map(textReader);
  const sink = relation.database.defineSink(
    [...texts.flatMap(() => ['VARCHAR', 'INTEGER', 'INTEGER'] as const), ...numbers.map(() => 'DOUBLE' as const)],
    (vectors, rows) =>
      take({
        rows,
        texts: readers.map((read, at) => read(vectors.slice(VECTORS_PER_TEXT * at, VECTORS_PER_TEXT * (at + 1)), rows)),
        numbers: vectors.slice(VECTORS_PER_TEXT * texts.length).map((vector) => readNumbers(vector, rows)),
      }),
  );
  const selected = [
    ...texts.map((sql, at) => `(${sql})::VARCHAR AS t${at}`),
    ...numbers.map((sql, at) => `(${sql})::DOUBLE AS n${at}`),
  ];
  const passed = [
    ...texts.map((_, at) => `t${at}, (hash(t${at}) >> 33)::INTEGER, (hash(t${at}) & 2147483647)::INTEGER`),
    ...numbers.map((_, at) => `n${at}`),
  ];
  await relation.query(`SELECT count(${sink}(${passed})) FROM (SELECT ${selected} FROM rows)`, undefined, () => {
    take = start();
  });
}

function readNumbers(vector: DuckDBVector, rows: number): Float64Array {
  const numbers = new Float64Array(rows);
  for (let row = 0; row < rows; row++) numbers[row] = (vector.getItem(row) as number | null) ?? Number.NaN;
  return numbers;
}

/** Decoding a text is slow, so one that was seen before is found by its hash. */
function textReader(): (vectors: DuckDBVector[], rows: number) => (string | null)[] {
  const seen = new Map<number, { check: number; text: string | null }>();
  return ([cells, keys, checks], rows) => {
    if (seen.size > MOST_REMEMBERED) seen.clear();
    const texts = new Array<string | null>(rows);
    for (let row = 0; row < rows; row++) {
      const key = keys.getItem(row) as number;
      const check = checks.getItem(row) as number;
      let entry = seen.get(key);
      if (entry?.check !== check) {
        entry = { check, text: cells.getItem(row) as string | null };
        seen.set(key, entry);
      }
      texts[row] = entry.text;
    }
    return texts;
  };
}
