// What a column holds, as its first cells show it.
import { type Column, parse, type Table } from 'headrace/read';

const NUMERIC_TYPE = /INT|DOUBLE|FLOAT|DECIMAL/;
/** So many cells tell a column's kind. */
const ENOUGH = 100;

/** The column's first filled cells, without marks such as `N/A`. It looks further where the table's sample has none. */
export async function firstCells(table: Table, column: Column): Promise<string[]> {
  const filled = (cells: string[]): string[] => cells.filter((cell) => !parse.isMissingMark(cell)).slice(0, ENOUGH);
  const sample = filled(table.sample(column));
  if (sample.length > 0) return sample;
  const { cell } = await table.query<{ cell: string }>(
    `SELECT DISTINCT ${table.text(column)} AS cell FROM rows WHERE cell IS NOT NULL LIMIT ${ENOUGH}`,
  );
  return filled(cell);
}

/** Whether more than half of the cells pass. */
export function mostly(cells: string[], passes: (cell: string) => boolean): boolean {
  return 2 * cells.filter(passes).length > cells.length;
}

export function isNumber(cell: string): boolean {
  const values = parse.amount(cell);
  return (values['.'] ?? values[',']) !== undefined;
}

/** 1 for yes, and 0 for no. */
export function truthOf(cell: string): number | undefined {
  if (/^(yes|y|true|t|on)$/i.test(cell.trim())) return 1;
  return /^(no|n|false|f|off)$/i.test(cell.trim()) ? 0 : undefined;
}

/** A column whose first rows are blank counts as one of numbers, as that of a series that starts late does. */
export function holdsNumbers(table: Table, column: Column): boolean {
  if (column.type !== 'VARCHAR') return NUMERIC_TYPE.test(column.type);
  const cells = table
    .sample(column)
    .slice(0, ENOUGH)
    .filter((cell) => !parse.isMissingMark(cell));
  return cells.length === 0 || mostly(cells, isNumber);
}
