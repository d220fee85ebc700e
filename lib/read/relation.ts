import { InputError } from '../errors.ts';
import type { Column } from './columns.ts';
import type { Columns, Database, Values } from './database.ts';
import type { Source } from './source.ts';

/** Thrown by a cell's reader that needs to see the whole file. The query runs again after `settle`. */
export class Unsettled extends Error {
  readonly settle: () => Promise<void>;

  constructor(settle: () => Promise<void>) {
    super('The spelling of a column is not settled.');
    this.settle = settle;
  }
}

/** The view `rows` over a source. */
export class Relation {
  readonly source: Source;
  readonly database: Database;
  readonly #derived: string[] = [];
  #view = '';
  #queue: Promise<unknown> = Promise.resolve();

  constructor(source: Source, database: Database) {
    this.source = source;
    this.database = database;
  }

  /** Adds a column and returns its name. Inside CASE, DuckDB would compute an expression once for each mention. */
  derive(sql: string): string {
    const name = `_d${this.#derived.length}`;
    this.#derived.push(`${sql} AS ${name}`);
    return name;
  }

  /** The column's filled cells in the first rows. */
  sample(column: Column): string[] {
    const index = this.source.columns.findIndex(({ id }) => id === column.id);
    return this.source.sample.map((cells) => cells[index] ?? '').filter(Boolean);
  }

  /** The first cells of the whole column that match. The scan stops when it has them. */
  async search(column: Column, pattern: RegExp): Promise<string[]> {
    const { cell } = await this.query<{ cell: string }>(
      `SELECT ${column.id}::VARCHAR AS cell FROM rows WHERE regexp_matches(${column.id}::VARCHAR, $pattern) LIMIT 50`,
      { pattern: pattern.source },
    );
    return cell;
  }

  /** `onAttempt` is called each time that the statement starts. */
  async query<R>(sql: string, values?: Values, onAttempt?: () => void): Promise<Columns<R>> {
    for (;;) {
      // One at a time, as an attempt may replace the file under the view.
      const attempt = this.#queue.then(() => this.#attempt<R>(sql, values, onAttempt));
      this.#queue = attempt.catch(() => {});
      try {
        return await attempt;
      } catch (error) {
        if (!(error instanceof Unsettled)) throw error;
        await error.settle();
      }
    }
  }

  async errorAt(
    condition: string,
    column: Column,
    cause: (cell: string) => string,
    values?: Values,
  ): Promise<InputError> {
    const { name, lineAt, numberRows } = this.source;
    numberRows(true);
    const found = await this.query<{ position: number; cell: string | null }>(
      `SELECT _position AS position, ${column.id}::VARCHAR AS cell FROM rows WHERE ${condition} LIMIT 1`,
      values,
    ).finally(() => numberRows(false));
    const [position] = found.position;
    const message = cause(found.cell[0] ?? '');
    if (position === undefined) return new InputError(message, { file: name });
    return new InputError(
      message,
      lineAt ? { file: name, line: await lineAt(position) } : { file: `${name}, row ${position}` },
    );
  }

  /** An InputError about a row, counted from 0. */
  errorAtRow(row: number, column: Column, cause: (cell: string) => string): Promise<InputError> {
    return this.errorAt('true QUALIFY row_number() OVER () = $row', column, cause, { row: row + 1 });
  }

  /** An InputError about the first row that holds `cell`. */
  errorAtCell(column: Column, cell: string, cause: string): Promise<InputError> {
    return this.errorAt(`contains(${column.id}::VARCHAR, $cell)`, column, () => cause, { cell: cell.trim() });
  }

  async #attempt<R>(sql: string, values?: Values, onAttempt?: () => void): Promise<Columns<R>> {
    try {
      const view = `SELECT ${['*', ...this.#derived].join(', ')} FROM (${this.source.select()})`;
      if (view !== this.#view) await this.database.query(`CREATE OR REPLACE VIEW rows AS ${view}`);
      this.#view = view;
      onAttempt?.();
      return await this.database.query<R>(sql, values);
    } catch (error) {
      if (error instanceof Unsettled || !(await this.source.recover(error))) throw error;
      return this.#attempt(sql, values, onAttempt);
    }
  }
}
