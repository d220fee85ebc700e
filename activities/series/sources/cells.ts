// What a column holds, as its first cells show it.
import { type Column, parse, type Table } from 'headrace/read';

const NUMERIC_TYPE = /INT|DOUBLE|FLOAT|DECIMAL/;
/** So many cells tell a column's kind. */
const ENOUGH = 100;

/** The column's first filled cells, without marks such as `N/A`. It looks further where the table's sample has none. */
export async function firstCells(table: Table, column: Column): Promise<string[]> {
  const sample = withoutMarks(table.sample(column)).slice(0, ENOUGH);
  return sample.length > 0 ? sample : distinctCells(table, column);
}

/** Some of the column's different cells. Texts come from all its rows, as a rare one may be far down. */
export async function distinctCells(table: Table, column: Column): Promise<string[]> {
  const { id, type } = column;
  const filled = `SELECT ${id} FROM rows WHERE ${id} IS NOT NULL ${type === 'VARCHAR' ? '' : `LIMIT ${ENOUGH}`}`;
  const { cell } = await table.query<{ cell: string }>(
    `SELECT ${table.text(column)} AS cell FROM (SELECT DISTINCT ${id} FROM (${filled}) LIMIT ${ENOUGH}) WHERE cell IS NOT NULL`,
  );
  return withoutMarks(cell);
}

function withoutMarks(cells: string[]): string[] {
  return cells.filter((cell) => !parse.isMissingMark(cell));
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
  const cells = withoutMarks(table.sample(column).slice(0, ENOUGH));
  return cells.length === 0 || mostly(cells, isNumber);
}
