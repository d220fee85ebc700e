import { bareKey, nameKey } from './columns.ts';

/** What the lines above a header give for a name: as `Name: value`, in the next cell, or in the cell below. */
export function preambleValue(preamble: string[][], names: readonly string[]): string | undefined {
  const keys = new Set(names.map(nameKey));
  for (const [row, cells] of preamble.entries()) {
    for (const [column, cell] of cells.entries()) {
      const [name, ...rest] = cell.replace(/^#DEBUG:/, '').split(/[:=]|->/);
      if (!keys.has(bareKey(name))) continue;
      const value = rest.join(':').trim() || (cells.length > 2 ? preamble[row + 1]?.[column] : cells[column + 1]);
      if (value) return value;
    }
  }
  return undefined;
}
