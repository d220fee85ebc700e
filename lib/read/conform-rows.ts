import { InputError } from '../errors.ts';
import { quote, quoteAll } from '../wording.ts';
import { type DatasetColumn, matchNames, type Row } from './dataset.ts';
import { isoDate } from './dataset-cells.ts';
import { AmbiguousCell, readValues } from './dataset-values.ts';

/**
 * Gives a program's rows the values that the same rows in a file would get: `'3.5'` becomes a number, `true` is spelled
 * as the column spells it, a `Date` becomes ISO text in UTC, and `''` or `undefined` is missing. Other fields are left
 * out. A value that is not of its column's kind is an InputError, and so is a column that every row lacks.
 */
export function conformRows(rows: Record<string, unknown>[], columns: DatasetColumn[]): Row[] {
  const names = columns.map(({ name }) => name);
  const seen = new Set<string>();
  const conformed = rows.map((row, index): Row => {
    if (typeof row !== 'object' || row === null || Array.isArray(row))
      throw new InputError(`rows[${index}] must be an object with a field for each column: ${quoteAll(names)}.`);
    const fields = Object.keys(row);
    const positions = matchNames(names, fields);
    return Object.fromEntries(
      columns.map((column, at) => {
        if (positions[at] < 0) return [column.name, null];
        seen.add(column.name);
        return [column.name, conformValue(row[fields[positions[at]]], column, index)];
      }),
    );
  });
  const lacking = names.filter((name) => !seen.has(name));
  if (rows.length === 0 || lacking.length === 0) return conformed;
  throw new InputError(`No row has a field for ${quoteAll(lacking)}. Give null where the value is unknown.`);
}

function conformValue(value: unknown, column: DatasetColumn, index: number): Row[string] {
  if (value === null || value === undefined || Number.isNaN(value)) return null;
  if (column.kind === 'number' && Number.isFinite(value)) return value as number;
  const cell = cellOf(value);
  try {
    const read = cell === undefined ? undefined : readValues([cell || null], column);
    if (read?.strays.length === 0) return read.values[0];
  } catch (error) {
    throw error instanceof AmbiguousCell ? new InputError(`rows[${index}]: ${error.message}`) : error;
  }
  const wanted = column.kind === 'text' ? 'text' : `a ${column.kind}`;
  const found = cell === undefined ? 'of another type' : quote(cell);
  throw new InputError(`rows[${index}]: ${quote(column.name)} must be ${wanted} or null, but is ${found}.`);
}

/** The value as the cell of a file, or undefined if no cell could hold it. */
function cellOf(value: unknown): string | undefined {
  if (value instanceof Date) return Number.isNaN(value.getTime()) ? undefined : isoDate(value);
  if (typeof value === 'string') return value.normalize().replaceAll('\r\n', '\n').replaceAll('\u00a0', ' ').trim();
  return ['number', 'boolean', 'bigint'].includes(typeof value) ? String(value) : undefined;
}
