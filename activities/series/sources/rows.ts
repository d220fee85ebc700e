// Rows as they lie in the scratch folder: a few doubles each, one row after another.
import { appendFileSync, closeSync, openSync, readSync, writeFileSync } from 'node:fs';

/** The places of a row's fields. The known columns follow from `KNOWN` on. */
export const FIELD = { SERIES: 0, TIME: 1, VALUE: 2, ORIGIN: 3, KNOWN: 4 } as const;

export interface Rows {
  cells: Float64Array;
  /** The fields in a row. A row is named by the place of its first. */
  width: number;
}

const ROWS_PER_TABLE = 2 ** 36;
const BUFFERED_ROWS = 4096;

/** One number for a table and a row in it, both counted from 0. */
export const originOf = (table: number, row: number): number => table * ROWS_PER_TABLE + row;
export const tableOf = (origin: number): number => Math.floor(origin / ROWS_PER_TABLE);
export const rowOf = (origin: number): number => origin % ROWS_PER_TABLE;

/** A fault of one row, found after its table was closed. The step looks up its line. */
export class RowFault extends Error {
  readonly origin: number;

  constructor(origin: number, cause: string) {
    super(cause);
    this.origin = origin;
  }
}

/** A file of rows, which starts empty. */
export class RowFile {
  readonly path: string;
  readonly width: number;
  #buffer: Float64Array | undefined;
  #filled = 0;

  constructor(path: string, width: number) {
    this.path = path;
    this.width = width;
    writeFileSync(path, '');
  }

  /** Appends the row that starts at `at`. */
  add(cells: Float64Array, at = 0): void {
    this.#buffer ??= new Float64Array(BUFFERED_ROWS * this.width);
    for (let field = 0; field < this.width; field++) this.#buffer[this.#filled++] = cells[at + field];
    if (this.#filled === this.#buffer.length) this.#flush();
  }

  /** Reads the rows back, at most so many at a time. Each piece is overwritten by the next. */
  *pieces(rows = 16 * BUFFERED_ROWS): Generator<Rows> {
    this.#flush();
    this.#buffer = undefined;
    const cells = new Float64Array(rows * this.width);
    const file = openSync(this.path, 'r');
    try {
      for (let bytes = readSync(file, cells); bytes > 0; bytes = readSync(file, cells))
        yield { cells: cells.subarray(0, bytes / cells.BYTES_PER_ELEMENT), width: this.width };
    } finally {
      closeSync(file);
    }
  }

  #flush(): void {
    if (this.#buffer)
      appendFileSync(this.path, new Uint8Array(this.#buffer.buffer, 0, this.#filled * Float64Array.BYTES_PER_ELEMENT));
    this.#filled = 0;
  }
}
