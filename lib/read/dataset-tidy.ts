// Mends what people add to a table by hand: rows of units, totals and notes, and several spellings of one category.
import { listSome, quote } from '../wording.ts';
import { isTotalName } from './columns.ts';
import { isMissingMark } from './dataset-cells.ts';
import { isNumber } from './dataset-kinds.ts';
import type { Part, Remark } from './dataset-parts.ts';
import { idKey } from './ids.ts';

const REASON = 'units, totals or notes';
/** A row of units is told by the numbers in so many rows below it. */
const ROWS_BELOW_UNITS = 20;
/** A column with more different values than this holds names or ids, whose spelling is left alone. */
const MOST_CATEGORIES = 1000;

/** Drops a row of units below the header, and rows of totals or notes at the end. Answers with a remark on each. */
export function dropMargins(part: Part): Remark[] {
  const remarks: Remark[] = [];
  const drop = (row: number, what: string): void => {
    const column = part.columns.find(({ cells }) => cells[row] !== null) ?? part.columns[0];
    const cell = column.cells[row] ?? '';
    remarks.push({ part, column, cell, cause: `the row with ${quote(cell)} is taken for ${what}, and dropped.` });
    for (const { cells } of part.columns) cells.splice(row, 1);
    part.rows--;
    part.dropped[REASON] = (part.dropped[REASON] ?? 0) + 1;
  };
  if (part.rows > 2 && startsWithUnits(part)) drop(0, 'units');
  while (part.rows > 2 && endsWithSummary(part)) drop(part.rows - 1, 'a total or a note');
  return remarks;
}

function startsWithUnits({ columns }: Part): boolean {
  const filled = columns.filter(({ cells: [first] }) => first !== null && !isMissingMark(first));
  if (filled.some(({ cells: [first] }) => isNumber(first ?? ''))) return false;
  const aboveNumbers = filled.filter(({ cells }) => {
    const below = cells.slice(1, 1 + ROWS_BELOW_UNITS).filter((cell) => cell !== null);
    return below.length > 0 && below.every(isNumber);
  });
  return 2 * aboveNumbers.length > filled.length;
}

function endsWithSummary({ columns, rows }: Part): boolean {
  const filled = columns.filter(({ cells }) => cells[rows - 1] !== null);
  const label = filled[0]?.cells[rows - 1];
  // A label that other rows have too is a category.
  if (!label || filled[0].cells.indexOf(label) < rows - 1) return false;
  const isNote = columns.length > 2 && filled.length === 1 && filled[0] === columns[0] && /\p{L}[: ]/u.test(label);
  return isNote || isTotalName(label);
}

/**
 * Gives the spellings of a category, such as `Yes`, `yes` and `YES`, the commonest one, in place. Codes of one or two
 * letters keep their case. Answers with a warning if it changed any.
 */
export function unifySpellings(name: string, values: (string | null)[]): string[] {
  const counts = new Map<string, number>();
  for (const value of values) if (value !== null) counts.set(value, (counts.get(value) ?? 0) + 1);
  if (counts.size > MOST_CATEGORIES) return [];
  const commonest = new Map<string, string>();
  const replacements = new Map<string | null, string>();
  for (const [spelling] of [...counts].sort((a, b) => b[1] - a[1])) {
    if (!/\p{L}{3}|^no\.?$/iu.test(spelling)) continue;
    const usual = commonest.get(idKey(spelling));
    if (usual === undefined) commonest.set(idKey(spelling), spelling);
    else replacements.set(spelling, usual);
  }
  if (replacements.size === 0) return [];
  for (const [row, value] of values.entries()) values[row] = replacements.get(value) ?? value;
  const changes = [...replacements].map(([spelling, usual]) => `${quote(spelling ?? '')} as ${quote(usual)}`);
  return [`Under ${quote(name)}, some spellings are read as a commoner one: ${listSome(changes)}.`];
}
