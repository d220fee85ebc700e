import type { StepContext } from '../context/context.ts';
import { InputError } from '../errors.ts';
import type { RowCounts } from '../runs/result.ts';
import type { FileRef } from '../store/ref.ts';
import { count, quote, quoteAll } from '../wording.ts';
import { type Dataset, type DatasetColumn, findDatasetColumn } from './dataset.ts';
import { isMissingMark } from './dataset-cells.ts';
import { inferColumn, isNumber } from './dataset-kinds.ts';
import { locate, type Part, type PartColumn, type Remark, readParts, requireColumns } from './dataset-parts.ts';
import { dropMargins, unifySpellings } from './dataset-tidy.ts';
import { AmbiguousCell, type ColumnValues, readValues } from './dataset-values.ts';
import { type Notes, startReading } from './notes.ts';
import { type DecimalMark, decimalMarkOf } from './number-spelling.ts';
import type { DateOrder } from './time-spelling.ts';

/** The options of `readDataset`. */
export interface DatasetOptions {
  /**
   * Reads these columns alone, under these names and as these kinds, with one row out for each row in. Without it,
   * every column is read, and its kind is found from its values.
   */
  columns?: DatasetColumn[];
  /** The columns to leave out, as the flag `--ignore` names them. */
  ignore?: string[];
  /** Column names that help to find the header below a title, or the sheet of a workbook. */
  expect?: string[];
  /** The sheet to read from a workbook, by name or by number from 1. */
  sheet?: string;
  /** The order of the parts of dates such as `01/02/2024`, where no date shows it. */
  dateOrder?: DateOrder;
}

/** One column of one table. */
interface Piece {
  part: Part;
  column: PartColumn;
}

/** The rows in which a file shows its decimal mark. */
const SAMPLE_ROWS = 500;

/**
 * Reads CSV, Parquet or xlsx files, packed or not, into one table in memory. Among numbers and dates, a blank or `N/A`
 * is a missing value, and so is an unreadable cell, which gets a warning. Among texts, only a blank is missing.
 * Without `columns`, it also drops rows of units, totals and notes, and unifies spellings such as `Yes` and `YES`.
 * `12%` is 0.12. The row counts and the warnings go to the step's context.
 *
 *     const dataset = await readDataset(files, context);
 */
export async function readDataset(
  files: FileRef[],
  context: Pick<StepContext, 'artifacts' | 'scratch' | 'countRows' | 'warn'>,
  options: DatasetOptions = {},
): Promise<Dataset> {
  const reading = startReading(context, options);
  const only = options.columns?.map(({ name }) => name);
  const expect = [...(only ?? []), ...(options.expect ?? [])];
  const parts: Part[] = [];
  for (const file of files) {
    const path = await context.artifacts.localPath(file, context.scratch);
    parts.push(...(await readParts({ name: file.name, path }, reading, { expect, only })));
  }
  if (parts.length === 0) throw new InputError('There is no file to read. Give one with --data.');
  const { used, unused, warnings } = reading.notes.summary;
  if (options.sheet !== undefined && !used.includes('--sheet'))
    throw new InputError(`--sheet has no effect: ${unused['--sheet']}.`);

  const remarks = only ? [] : parts.flatMap(dropMargins);
  const names = only ?? chooseNames(parts, options.ignore ?? [], reading.notes);
  const matched = parts.map((part) => (only ? part.columns : requireColumns(part, names)));
  const counts = countRows(parts);
  const dataset: Dataset = { columns: [], rows: counts.kept, values: [] };
  for (const [index, name] of names.entries()) {
    const pieces = parts.map((part, at) => ({ part, column: matched[at][index] }));
    const column = options.columns?.[index] ?? describeColumn(name, pieces, remarks);
    const read: ColumnValues[] = [];
    for (const piece of pieces) {
      const outcome = readPiece(piece, column, options);
      if ('cause' in outcome) throw (await locate([outcome], reading, expect))[0];
      if (outcome.strays.length > 0) remarks.push(remarkOnStrays(piece, column, outcome.strays));
      read.push(outcome);
    }
    const values = read.flatMap((piece) => piece.values);
    if (!only && column.kind === 'text') reading.notes.warn(...unifySpellings(name, values as (string | null)[]));
    dataset.columns.push(only ? column : Object.assign(column, ...read.map(({ spelling }) => spelling)));
    dataset.values.push(
      column.kind === 'number'
        ? Float64Array.from(values, (value) => (value ?? Number.NaN) as number)
        : (values as (string | null)[]),
    );
  }
  const located = await locate(remarks, reading, expect);
  context.countRows(counts);
  context.warn(...warnings, ...located.map(({ message }) => message));
  return dataset;
}

/** The first table's columns, without the ignored ones and those with neither a name nor a value. */
function chooseNames([first, ...others]: Part[], ignore: string[], notes: Notes): string[] {
  const isReal = ({ name, cells }: PartColumn): boolean => !name.startsWith('Unnamed: ') || cells.some(Boolean);
  const columns = first.columns.filter(isReal).map(({ name }): DatasetColumn => ({ name, kind: 'text' }));
  const ignored = ignore.map((name) => findDatasetColumn({ columns }, name, '--ignore').name);
  const names = columns.map(({ name }) => name).filter((name) => !ignored.includes(name));
  for (const part of others) {
    const matched = requireColumns(part, names);
    const extra = part.columns.filter((own) => isReal(own) && !matched.includes(own) && !ignored.includes(own.name));
    if (extra.length === 0) continue;
    notes.warn(`${part.name}: left out, since ${first.name} lacks them: ${quoteAll(extra.map(({ name }) => name))}.`);
  }
  return names;
}

/** Finds a column's kind. Where that is a close call, it adds a remark. */
function describeColumn(name: string, pieces: Piece[], remarks: Remark[]): DatasetColumn {
  const { column, mixed } = inferColumn(
    name,
    pieces.map((piece) => piece.column.cells),
  );
  for (const piece of mixed ? pieces : []) {
    const cell = piece.column.cells.find((text) => text !== null && !isNumber(text) && !isMissingMark(text));
    if (!cell) continue;
    const cause = `${quote(name)} is read as text, since many of its cells are no numbers, such as ${quote(cell)}.`;
    remarks.push({ ...piece, cell, cause });
    break;
  }
  return column;
}

/** The piece's values, or the reason to refuse it. */
function readPiece(piece: Piece, column: DatasetColumn, options: DatasetOptions): ColumnValues | Remark {
  const markOfFile = (): DecimalMark | undefined => {
    if (piece.column.type !== 'VARCHAR') return '.';
    const sample = piece.part.columns.flatMap(({ cells }) => cells.slice(0, SAMPLE_ROWS));
    return decimalMarkOf(sample.filter((cell) => cell !== null));
  };
  try {
    const read = readValues(piece.column.cells, column, { dateOrder: options.dateOrder, markOfFile });
    const readable = read.values.filter((value) => value !== null).length;
    if (!options.columns || read.strays.length <= Math.max(2, readable)) return read;
    const [cell] = read.strays;
    const cause = `${quote(column.name)} must hold ${column.kind}s, but most of its cells are like ${quote(cell)}.`;
    return { ...piece, cell, cause };
  } catch (error) {
    if (!(error instanceof AmbiguousCell)) throw error;
    return { ...piece, cell: error.cell, cause: error.message };
  }
}

function remarkOnStrays(piece: Piece, { name, kind }: DatasetColumn, strays: string[]): Remark {
  const [cell] = strays;
  const others = strays.length > 1 ? ` The column has ${count(strays.length)} such cells.` : '';
  return {
    ...piece,
    cell,
    cause: `${quote(cell)} under ${quote(name)} is no ${kind}, and counts as missing.${others}`,
  };
}

function countRows(parts: Part[]): RowCounts {
  const counts: RowCounts = { read: 0, kept: 0, dropped: {} };
  for (const part of parts) {
    counts.kept += part.rows;
    counts.read += part.rows;
    for (const [reason, rows] of Object.entries(part.dropped)) {
      counts.dropped[reason] = (counts.dropped[reason] ?? 0) + rows;
      counts.read += rows;
    }
  }
  return counts;
}
