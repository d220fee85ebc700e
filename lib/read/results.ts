import { parse } from 'csv-parse/sync';

/** Reads a result file back as objects. The first column is text, and the others are numbers where they can be. */
export function parseResult(csv: string, mostRows?: number): Record<string, string | number | null>[] {
  const [header, ...rows] = parse(csv, {
    relax_column_count: true,
    relax_quotes: true,
    to: mostRows && mostRows + 1,
  }).map((cells) => cells.map((cell) => cell.replace(/^'(?=\s*[=+\-@]|[\t\r])/, '')));
  const read = (cell: string, column: number): string | number | null =>
    column === 0 || Number.isNaN(Number(cell)) ? cell : cell === '' ? null : Number(cell);
  return rows.map((cells) => Object.fromEntries(cells.map((cell, column) => [header[column], read(cell, column)])));
}
