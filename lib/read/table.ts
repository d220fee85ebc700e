import { InputError } from '../errors.ts';
import { quote } from '../wording.ts';
import {
  type Column,
  type ColumnSpec,
  findColumn,
  hasTellingNote,
  knownNames,
  missingColumn,
  nameKey,
} from './columns.ts';
import { openCsv } from './csv-source.ts';
import { type Columns, Database, type Values } from './database.ts';
import { degreesColumn } from './degrees-column.ts';
import { NotATableError } from './format.ts';
import type { TableOptions } from './layout.ts';
import type { Notes } from './notes.ts';
import { type NumberOptions, numberColumn } from './number-column.ts';
import { openParquet } from './parquet-source.ts';
import { Relation } from './relation.ts';
import { type Batch, type ScanColumns, scan } from './scan.ts';
import type { Source } from './source.ts';
import { endsHours, type TimeOptions, timeColumn } from './time-column.ts';
import { type LocalFile, type ReadContext, type UnpackedFile, unpack } from './unpack.ts';

export type { DateOrder } from './time-spelling.ts';
export type { Column, ColumnSpec, TableOptions, TimeOptions };

/**
 * A table that is being read, as the SQL relation `rows`. `text`, `number` and `time` give SQL expressions over it, which
 * are NULL where the cell is empty or unreadable.
 */
export interface Table {
  /** The file's name, or 'a.zip/member.csv'. */
  name: string;
  columns: Column[];
  /** Of a text file. */
  headerLine?: number;
  /** Cells of the filled lines above the header. */
  preamble: string[][];
  find(spec: ColumnSpec): Column | undefined;
  /** Like `find`, with an InputError that names the header line, the file's columns and the flag. */
  require(spec: ColumnSpec): Column;
  /** VARCHAR, trimmed. */
  text(column: Column): string;
  /** DOUBLE, which is finite unless `otherwise` gives another. */
  number(column: Column, options?: NumberOptions): Promise<string>;
  /** A latitude or longitude as a signed DOUBLE, also from `50.1N` or `10°30'W`. */
  degrees(column: Column): Promise<string>;
  /** TIMESTAMP, the wall clock as written. */
  time(column: Column, options?: TimeOptions): Promise<string>;
  /** Whether each time names the end of its hour: a column's name says so, or the hours run from 1 to 24. */
  endsHours(column: Column, clock?: Column): Promise<boolean>;
  /** The column's filled cells in the first rows. Of a Parquet file, only text columns have any. */
  sample(column: Column): string[];
  /** A DOUBLE that JavaScript computes, once a row, from two numeric expressions. */
  compute(from: [string, string], value: (a: number, b: number) => number | undefined): string;
  /** SQL boolean: the row has a filled cell beyond the header's last. */
  overflows: string;
  /**
   * Runs one SQL statement in which the relation is called `rows`, and binds named parameters such as `$west`. The
   * result is column-wise. Integers and decimals come as numbers, times as text.
   */
  query<R extends Record<string, unknown>>(sql: string, values?: Values): Promise<Columns<R>>;
  /**
   * Reads every row in order, a batch at a time. Only the different texts stay in memory. `start` makes the function that takes the batches.
   * An irregular file is read again from its first row, and `start` is then called again.
   */
  scan(columns: ScanColumns, start: () => (batch: Batch) => void): Promise<void>;
  /** An InputError about a row of a scan, counted from 0. `cause` gets that row's cell. */
  errorAtRow(row: number, column: Column, cause: (cell: string) => string): Promise<InputError>;
  /** An InputError about the first row where `condition` (SQL) holds. `cause` gets that row's cell. */
  errorAt(condition: string, column: Column, cause: (cell: string) => string, values?: Values): Promise<InputError>;
}

/** Calls `read` for each table in the file: one, or each member of a zip file. A table lasts until `read` ends. */
export async function readTables<T>(
  file: LocalFile,
  context: ReadContext,
  options: TableOptions,
  read: (table: Table) => Promise<T>,
): Promise<T[]> {
  const results: T[] = [];
  let skipped = false;
  // The first table's database starts while the file is unpacked. A failure shows where it is awaited.
  let opening: Promise<Database> | undefined = Database.open(context);
  opening.catch(() => {});
  try {
    for await (const found of unpack(file, context, options)) {
      const prepared = found.format === 'text' && options.prepare ? await options.prepare(found) : found;
      skipped ||= !prepared;
      if (!prepared) continue;
      const member = { ...found, ...prepared };
      const database = await (opening ?? Database.open(context));
      opening = undefined;
      let source: Source | undefined;
      try {
        source = await openSource(member, context, options, database);
        if (source) results.push(await read(tableOf(new Relation(source, database), context.notes)));
      } finally {
        database.close();
        await source?.close();
      }
    }
  } finally {
    (await opening)?.close();
  }
  if (results.length === 0 && !skipped) {
    throw new InputError('the zip file holds no table. Put CSV or Parquet files in it.', { file: file.name });
  }
  return results;
}

/** Undefined for a zip member that is no table, such as a read-me. */
async function openSource(
  file: UnpackedFile,
  context: ReadContext,
  options: TableOptions,
  database: Database,
): Promise<Source | undefined> {
  if (file.format === 'parquet') return openParquet(file, database);
  if (!file.incidental) return openCsv(file, context, options, database);
  if (/\.(md|rst|pdf|html?|xml|json|prj|py|r|sql|log)$/i.test(file.name)) return undefined;
  const source = await openCsv(file, context, options, database).catch((error: unknown) => {
    if (!(error instanceof NotATableError)) throw error;
  });
  if (source && isWanted(source, options)) return source;
  await source?.close();
  return undefined;
}

function isWanted({ columns, headerLine }: Source, { expect }: TableOptions): boolean {
  if (columns.length < 2) return false;
  const expected = new Set(expect?.map(nameKey));
  return (
    expected.size === 0 ||
    headerLine === undefined ||
    knownNames(
      columns.map(({ name }) => name),
      expected,
    ) > 0
  );
}

function tableOf(relation: Relation, notes?: Notes): Table {
  const { source } = relation;
  const find = (spec: ColumnSpec): Column | undefined => {
    const column = findColumn(source, spec);
    const isGuess = column && spec.flag && !spec.given && !spec.names.map(nameKey).includes(nameKey(column.name));
    if (isGuess && hasTellingNote(column.name))
      notes?.warn(
        `${source.name}: ${quote(column.name)} is taken for the ${spec.what}. ${spec.flag} confirms that, or names another column.`,
      );
    return column;
  };
  return {
    name: source.name,
    columns: source.columns,
    headerLine: source.headerLine,
    preamble: source.preamble,
    find,
    require(spec: ColumnSpec): Column {
      const column = find(spec);
      if (!column) throw missingColumn(source, spec);
      return column;
    },
    text: textColumn,
    number: (column, options) => numberColumn(relation, column, options),
    degrees: (column) => degreesColumn(relation, column),
    endsHours: (column, clock) => endsHours(relation, column, clock),
    sample: (column) => relation.sample(column),
    time: (column, options = {}) => timeColumn(relation, column, options),
    compute: (from, value) => relation.derive(`${relation.database.definePair(value)}(${from})`),
    overflows: '_overflows',
    query: (sql, values) => relation.query(sql, values),
    scan: (columns, start) => scan(relation, columns, start),
    errorAtRow: (row, column, cause) => relation.errorAtRow(row, column, cause),
    errorAt: (condition, column, cause, values) => relation.errorAt(condition, column, cause, values),
  };
}

function textColumn({ id, type }: Column): string {
  // Data frames store an integer column with gaps as floats, but zone 74 is not "74.0".
  if (type === 'DOUBLE' || type === 'FLOAT') return `nullif(regexp_replace(${id}::VARCHAR, '\\.0$', ''), 'nan')`;
  const cell = `replace(replace(nfc_normalize(${id}::VARCHAR), chr(13) || chr(10), chr(10)), chr(160), ' ')`;
  // Trimming is slow, and a cell that starts and ends with a printable ASCII character needs none.
  return `(CASE
    WHEN regexp_full_match(${id}::VARCHAR, '[!-~]([ -~]*[!-~])?') THEN ${id}::VARCHAR
    ELSE nullif(trim(${cell}, ' \t\n\u00a0\u202f\ufeff'), '')
  END)`;
}
