// Hands a table's rows to JavaScript in batches, so that no table is too large to read.
import type { DuckDBVector } from '@duckdb/node-api';
import type { Values } from './database.ts';
import type { Relation } from './relation.ts';

/** What `table.scan` reads from each row, as SQL expressions over `rows`. */
export interface ScanColumns {
  texts: string[];
  numbers: string[];
  /** A query over `rows`, whose rows are read in their place. */
  from?: string;
  /** The named parameters in any of these. */
  values?: Values;
}

/** Some consecutive rows of a scan, with an entry for each expression. A NULL among the numbers is NaN. */
export interface Batch {
  rows: number;
  /** A row's text is `cells[codes[row]]`. The cells are all different, and later batches add to them. */
  texts: { codes: Int32Array; cells: (string | null)[] }[];
  numbers: Float64Array[];
}

const SLOT = 3;
/** A text travels with two parts of its hash. */
const VECTORS_PER_TEXT = 3;

/**
 * The rows pass through an SQL function. A streamed result would be simpler, but DuckDB's client ends one at an error
 * as if it were complete.
 */
export async function scan(
  relation: Relation,
  { texts, numbers, from, values }: ScanColumns,
  start: () => (batch: Batch) => void,
): Promise<void> {
  let take: (batch: Batch) => void;
  const coders = texts.map(() => new TextCoder());
  const sink = relation.database.defineSink(
    [...texts.flatMap(() => ['VARCHAR', 'INTEGER', 'INTEGER'] as const), ...numbers.map(() => 'DOUBLE' as const)],
    (vectors, rows) =>
      take({
        rows,
        texts: coders.map((coder, at) =>
          coder.read(vectors.slice(VECTORS_PER_TEXT * at, VECTORS_PER_TEXT * (at + 1)), rows),
        ),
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
  await relation.query(
    `SELECT count(${sink}(${passed})) FROM (SELECT ${selected} FROM ${from ? `(${from})` : 'rows'})`,
    values,
    () => {
      take = start();
    },
  );
}

function readNumbers(vector: DuckDBVector, rows: number): Float64Array {
  const numbers = new Float64Array(rows);
  for (let row = 0; row < rows; row++) numbers[row] = (vector.getItem(row) as number | null) ?? Number.NaN;
  return numbers;
}

/** Numbers a column's texts. Decoding one is slow, so it is found by its hash, in a table with open addressing. */
class TextCoder {
  readonly #cells: (string | null)[] = [];
  /** Each slot has the two parts of a hash, and its code plus one. */
  #slots = new Int32Array(SLOT * 1024);

  read([texts, keys, checks]: DuckDBVector[], rows: number): Batch['texts'][number] {
    const codes = new Int32Array(rows);
    for (let row = 0; row < rows; row++) {
      if (2 * SLOT * this.#cells.length > this.#slots.length) this.#grow();
      const key = keys.getItem(row) as number;
      const check = checks.getItem(row) as number;
      const at = this.#find(key, check);
      if (this.#slots[at + 2] === 0)
        this.#slots.set([key, check, this.#cells.push(texts.getItem(row) as string | null)], at);
      codes[row] = this.#slots[at + 2] - 1;
    }
    return { codes, cells: this.#cells };
  }

  /** The slot that has this hash, or else the empty one for it. */
  #find(key: number, check: number): number {
    const slots = this.#slots;
    let at = SLOT * (key % (slots.length / SLOT));
    while (slots[at + 2] !== 0 && (slots[at] !== key || slots[at + 1] !== check)) at = (at + SLOT) % slots.length;
    return at;
  }

  #grow(): void {
    const old = this.#slots;
    this.#slots = new Int32Array(2 * old.length);
    for (let at = 0; at < old.length; at += SLOT)
      if (old[at + 2] !== 0) this.#slots.set(old.subarray(at, at + SLOT), this.#find(old[at], old[at + 1]));
  }
}
