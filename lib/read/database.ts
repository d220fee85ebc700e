import { resolve } from 'node:path';
import type { DuckDBConnection, DuckDBInstance, DuckDBType, DuckDBValue, DuckDBVector } from '@duckdb/node-api';
import { type ReadContext, scratchPath } from './unpack.ts';

type DuckDB = typeof import('@duckdb/node-api');
export type Values = Record<string, string | number | boolean>;
/** What `table.query` gives: an array of values for each column. */
export type Columns<R> = { [K in keyof R]: R[K][] };

/** A single-threaded DuckDB in memory, for one table. */
export class Database {
  readonly #duckdb: DuckDB;
  readonly #instance: DuckDBInstance;
  readonly #connection: DuckDBConnection;
  #names = 0;
  /** DuckDB keeps only the message of what a function throws. */
  #thrown: unknown;

  private constructor(duckdb: DuckDB, instance: DuckDBInstance, connection: DuckDBConnection) {
    this.#duckdb = duckdb;
    this.#instance = instance;
    this.#connection = connection;
  }

  static async open(context: ReadContext): Promise<Database> {
    const duckdb = await import('@duckdb/node-api');
    const instance = await duckdb.DuckDBInstance.create(':memory:', {
      threads: '1',
      memory_limit: '400MB',
      temp_directory: scratchPath(context),
      autoinstall_known_extensions: 'false',
      autoload_known_extensions: 'false',
      enable_external_file_cache: 'false',
    });
    const connection = await instance.connect();
    await connection.run(`SET TimeZone = 'UTC'; SET Calendar = 'gregorian'`);
    return new Database(duckdb, instance, connection);
  }

  /** SQL for a text that never becomes SQL itself. Unlike a parameter, it can stand in a view. */
  async constant(value: string): Promise<string> {
    const name = `constant_${this.#names++}`;
    await this.#connection.run(`SET VARIABLE ${name} = $value`, { value });
    return `getvariable('${name}')`;
  }

  /** SQL for exactly this path: DuckDB takes every path for a glob. */
  path(path: string): Promise<string> {
    return this.constant(resolve(path).replace(/[*?[]/g, '[$&]'));
  }

  /** Makes `read` an SQL function from VARCHAR to DOUBLE, and returns its name. */
  define(read: (cell: string) => number | undefined): string {
    return this.#register([this.#duckdb.VARCHAR], ([cells], row) => {
      const cell = cells.getItem(row);
      return typeof cell === 'string' ? read(cell) : undefined;
    });
  }

  /** The same, from two DOUBLEs. */
  definePair(compute: (a: number, b: number) => number | undefined): string {
    return this.#register([this.#duckdb.DOUBLE, this.#duckdb.DOUBLE], ([first, second], row) => {
      const [a, b] = [first.getItem(row), second.getItem(row)];
      return typeof a === 'number' && typeof b === 'number' ? compute(a, b) : undefined;
    });
  }

  /** Makes an SQL function that hands its arguments to `take`, some rows at a time, and returns its name. */
  defineSink(
    types: ('VARCHAR' | 'INTEGER' | 'DOUBLE')[],
    take: (columns: DuckDBVector[], rows: number) => void,
  ): string {
    const parameterTypes = types.map((type) => this.#duckdb[type]);
    return this.#registerBatches({ parameterTypes, specialHandling: true, volatile: true }, take);
  }

  #register(
    parameterTypes: DuckDBType[],
    valueAt: (columns: DuckDBVector[], row: number) => number | undefined,
  ): string {
    return this.#registerBatches({ parameterTypes }, (columns, rows, output) => {
      for (let row = 0; row < rows; row++) output.setItem(row, valueAt(columns, row) ?? null);
      output.flush();
    });
  }

  #registerBatches(
    options: { parameterTypes: DuckDBType[]; specialHandling?: boolean; volatile?: boolean },
    compute: (columns: DuckDBVector[], rows: number, output: DuckDBVector) => void,
  ): string {
    const name = `computed_${this.#names++}`;
    this.#connection.registerScalarFunction(
      this.#duckdb.DuckDBScalarFunction.create({
        ...options,
        name,
        returnType: this.#duckdb.DOUBLE,
        mainFunction: (info, input, output): void => {
          try {
            const columns = options.parameterTypes.map((_, index) => input.getColumnVector(index));
            compute(columns, input.rowCount, output);
          } catch (error) {
            this.#thrown = error;
            info.setError('A cell could not be read.');
          }
        },
      }),
    );
    return name;
  }

  /** Values that the SQL does not name are ignored. */
  async query<R>(sql: string, values: Values = {}): Promise<Columns<R>> {
    this.#thrown = undefined;
    const statement = await this.#connection.prepare(sql);
    try {
      for (let index = 1; index <= statement.parameterCount; index++) {
        const value = values[statement.parameterName(index)];
        if (typeof value === 'number' && value !== (value | 0)) statement.bindDouble(index, value);
        else if (value !== undefined) statement.bindValue(index, value);
      }
      const result = await statement.run();
      const columns = result.columnNames().map((name) => [name, new Array<unknown>(result.rowCount)] as const);
      for (let [index, first] = [0, 0]; index < result.chunkCount; index++) {
        const chunk = result.getChunk(index);
        const rows = chunk.rowCount;
        for (const [position, [, column]] of columns.entries()) {
          const vector = chunk.getColumnVector(position);
          for (let row = 0; row < rows; row++) {
            const item = vector.getItem(row);
            column[first + row] = typeof item === 'number' ? item : this.#plain(item);
          }
        }
        first += rows;
      }
      return Object.fromEntries(columns) as Columns<R>;
    } catch (error) {
      throw this.#thrown ?? error;
    } finally {
      statement.destroySync();
    }
  }

  close(): void {
    this.#connection.closeSync();
    this.#instance.closeSync();
  }

  #plain(value: DuckDBValue): unknown {
    if (typeof value === 'bigint') return Number(value);
    if (typeof value !== 'object' || value === null) return value;
    if (value instanceof this.#duckdb.DuckDBDecimalValue) return value.toDouble();
    if (value instanceof this.#duckdb.DuckDBListValue) return value.items.map((item) => this.#plain(item));
    return String(value);
  }
}
