// Finds what kind of values a column holds.
import type { DatasetColumn } from './dataset.ts';
import { isMissingMark, isTruth, readAmount } from './dataset-cells.ts';
import { readTime } from './time-spelling.ts';

/** Digits that a number would lose: zeros in front, or more than a double holds. */
const CODE = /^(0\d+|\d{17,})$/;
/** A column with no more different numbers than this may be a list of categories, such as 0, 1, 2 and `3+`. */
const FEW_NUMBERS = 12;
/** So many different words may stand for "no value" in a column of measurements, however often they occur. */
const FEW_WORDS = 3;

/** How many cells there are of some sort, and how many different ones. */
interface Tally {
  cells: number;
  distinct: number;
}

/** The column that these cells make. `mixed` marks a text column in which most cells are measurements. */
export function inferColumn(name: string, parts: (string | null)[][]): { column: DatasetColumn; mixed?: boolean } {
  const counts = new Map<string, number>();
  for (const cells of parts) {
    for (const cell of cells) if (cell !== null) counts.set(cell, (counts.get(cell) ?? 0) + 1);
  }
  const filled = [...counts.keys()].filter((cell) => !isMissingMark(cell));
  const tally = (cells: string[]): Tally => ({
    cells: cells.reduce((total, cell) => total + (counts.get(cell) ?? 0), 0),
    distinct: cells.length,
  });
  const text: DatasetColumn = { name, kind: 'text' };
  if (filled.length === 0) return { column: text };
  if (filled.every(isTruth)) return { column: { ...text, truths: truthsOf(filled) } };

  const all = tally(filled);
  const numbers = filled.filter(isNumber);
  const numeric = tally(numbers);
  if (2 * numeric.cells > all.cells) {
    if (numbers.some((cell) => CODE.test(cell)) && numbers.every((cell) => /^\d+$/.test(cell))) return { column: text };
    if (areStrays(all, numeric)) return { column: { name, kind: 'number' } };
    return { column: text, mixed: numeric.distinct > FEW_NUMBERS };
  }
  const dates = tally(filled.filter(isDate));
  return { column: 2 * dates.cells > all.cells && areStrays(all, dates) ? { name, kind: 'date' } : text };
}

/** Whether the cells that are not `readable` are slips, rather than a sign that the column holds categories. */
function areStrays(all: Tally, readable: Tally): boolean {
  const strays = all.cells - readable.cells;
  if (strays <= Math.max(1, 0.01 * all.cells)) return true;
  if (readable.distinct <= FEW_NUMBERS) return false;
  return strays <= 0.1 * all.cells || all.distinct - readable.distinct <= FEW_WORDS;
}

export function isNumber(cell: string): boolean {
  const values = readAmount(cell);
  return (values['.'] ?? values[',']) !== undefined;
}

function isDate(cell: string): boolean {
  return !isNumber(cell) && Boolean(readTime(cell, 'dmy') ?? readTime(cell, 'mdy') ?? readTime(cell, 'ymd'));
}

/** The file's first spelling of each. */
function truthsOf(cells: string[]): DatasetColumn['truths'] {
  const spelling = (word: string): string => cells.find((cell) => cell.toLowerCase() === word) ?? word;
  return { true: spelling('true'), false: spelling('false') };
}
