import { parse } from 'csv-parse/sync';

const NUMBER = /^[-+]?((0|[1-9]\d*)(\.\d*)?|\.\d+)(e[-+]\d+|(?<=\.\d+)e\d+)?$/i;
const NO_NUMBER = /^(|NaN|N\/?A|null|undefined|-?Infinity)$/;

/** Reads a result file back as objects. The first column is text, and so is any other with a cell that a number would change. */
export function parseResult(csv: string, mostRows?: number): Record<string, string | number | null>[] {
  const [header, ...rows] = parse(csv, {
    relax_column_count: true,
    relax_quotes: true,
    to: mostRows && mostRows + 1,
  }).map((cells) => cells.map((cell) => cell.replace(/^'(?=\s*[=+\-@]|[\t\r])/, '')));
  const isText = (column: number): boolean => column === 0 || rows.some((cells) => !fitsNumbers(cells[column] ?? ''));
  const texts = Array.from(header ?? [], (_, column) => isText(column));
  const read = (cell: string, column: number): string | number | null =>
    cell === '' && column > 0 ? null : texts[column] || Number.isNaN(Number(cell)) ? cell : Number(cell);
  return rows.map((cells) => Object.fromEntries(cells.map((cell, column) => [header[column], read(cell, column)])));
}

/** Codes such as `01234` and `12E3` do not, nor does a whole number with more digits than a number keeps. */
function fitsNumbers(cell: string): boolean {
  const trimmed = cell.trim();
  if (/^-?\d{16,}$/.test(trimmed)) return String(Number(trimmed)) === trimmed;
  return NUMBER.test(trimmed) || NO_NUMBER.test(cell);
}
