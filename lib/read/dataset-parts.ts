// Reads the tables of a dataset's files as text, and finds the line of a cell again for a message.
import { InputError } from '../errors.ts';
import { count, quote, quoteAll } from '../wording.ts';
import { matchNames } from './dataset.ts';
import { overflowFault } from './faults.ts';
import { type Column, readTables, type Table } from './table.ts';
import type { LocalFile, ReadContext } from './unpack.ts';

/** One table of one file. */
export interface Part {
  file: LocalFile;
  /** The file's name, or 'a.zip/member.csv'. */
  name: string;
  headerLine?: number;
  /** No two have the same name. */
  columns: PartColumn[];
  rows: number;
  /** The number of rows that are left out, by reason. */
  dropped: Record<string, number>;
}

export interface PartColumn extends Column {
  /** Trimmed. An empty cell is null. */
  cells: (string | null)[];
}

/** Something to say about the first row that holds `cell` in `column`. */
export interface Remark {
  part: Part;
  column: Column;
  cell: string;
  cause: string;
}

export interface PartOptions {
  /** Names that help to find the header. */
  expect: string[];
  /** Reads these columns alone, and refuses a row that it would otherwise drop. */
  only?: string[];
}

export async function readParts(file: LocalFile, context: ReadContext, options: PartOptions): Promise<Part[]> {
  return readTables(file, context, { expect: options.expect, numbersAsNames: true }, async (table) => {
    const named = withDistinctNames(table.columns);
    const columns = options.only ? requireColumns({ ...table, columns: named }, options.only) : named;
    const selected = [...columns.map((column) => `${table.text(column)} AS ${column.id}`), table.overflows];
    const cells = await table.query<Record<string, string | null>>(`SELECT ${selected.join(', ')} FROM rows`);
    const overflows = cells[table.overflows];
    const dropped = await reviewOverflows(table, overflows, context, options);
    const rows = overflows.filter((overflow) => !overflow).length;
    const kept = (all: (string | null)[]): (string | null)[] =>
      rows === all.length ? all : all.filter((_, row) => !overflows[row]);
    return {
      file,
      name: table.name,
      headerLine: table.headerLine,
      columns: columns.map((column) => ({ ...column, cells: kept(cells[column.id]) })),
      rows,
      dropped,
    };
  });
}

/** The columns of these names, in their order. */
export function requireColumns<C extends Column>(
  { name, headerLine, columns }: { name: string; headerLine?: number; columns: C[] },
  wanted: string[],
): C[] {
  const names = columns.map((column) => column.name);
  const positions = matchNames(wanted, names);
  const missing = wanted.filter((_, index) => positions[index] < 0);
  if (missing.length === 0) return positions.map((position) => columns[position]);
  const [lack, them] = missing.length > 1 ? ['are no columns', 'them'] : ['is no column', 'it'];
  throw new InputError(
    `there ${lack} ${quoteAll(missing)}. The columns are ${quoteAll(names, 40)}. Rename or add ${them}; a value that is unknown may stay empty.`,
    { file: name, line: headerLine },
  );
}

/** Each remark as an error that names its file and line. A file is opened once more for all the remarks about it. */
export async function locate(remarks: Remark[], context: ReadContext, expect: string[]): Promise<InputError[]> {
  const located: InputError[] = [];
  for (const file of new Set(remarks.map(({ part }) => part.file))) {
    await readTables(file, context, { expect, numbersAsNames: true }, async (table) => {
      for (const { part, column, cell, cause } of remarks) {
        if (part.file !== file || part.name !== table.name) continue;
        located.push(await table.errorAt(`${table.text(column)} = $cell`, column, () => cause, { cell }));
      }
    });
  }
  return located;
}

/** A row with more cells than the header has its values under the wrong names, so it cannot be used. */
async function reviewOverflows(
  table: Table,
  overflows: unknown[],
  { notes }: ReadContext,
  { only }: PartOptions,
): Promise<Part['dropped']> {
  const rows = overflows.filter(Boolean).length;
  if (rows === 0) return {};
  const { reason, when, cure } = overflowFault(table);
  const refused = only !== undefined || 2 * rows > overflows.length;
  const outcome = refused ? '' : ` Such rows are dropped: ${count(rows)} of ${count(overflows.length)}.`;
  const error = await table.errorAt(
    when,
    table.columns[0],
    (cell) => `the row that starts with ${quote(cell)} has ${reason}.${outcome} ${cure}`,
  );
  if (refused) throw error;
  notes?.warn(error.message);
  return { [reason]: rows };
}

/** Names columns as pandas does: a second `x` is `x.1`, and a first column with no name is `Unnamed: 0`. */
function withDistinctNames(columns: Column[]): Column[] {
  const written = new Set(columns.map(({ name }) => name));
  const taken = new Set<string>();
  return columns.map((column, position) => {
    const stem = column.name || `Unnamed: ${position}`;
    let name = stem;
    for (let copy = 1; taken.has(name) || (name !== column.name && written.has(name)); copy++) name = `${stem}.${copy}`;
    taken.add(name);
    return { ...column, name };
  });
}
