// What one cell means in a column of each kind. Files and a program's rows both go through here, so they agree.
import type { DatasetColumn } from './dataset.ts';
import { type DecimalMark, readNumber } from './number-spelling.ts';
import { type DateOrder, needsOrder, readTime } from './time-spelling.ts';

const MISSING_MARK =
  /^(#?n\/?a|n\.[ad]\.?|<na>|nan|nat|null|\(null\)|\\n|none|nil|missing|unknown|undefined|[-–—?.]+|#[a-z/0]+[!?])$/i;
/** Numbers that every locale reads alike. `1.234` is not one, since its point may separate thousands. */
const PLAIN_NUMBER = /^-?(\d+|\d+\.(\d\d?|\d{4,})|0\.\d+)$/;
const CURRENCY = /^([-+−(]?)\s?\p{Sc}\s?|\s?\p{Sc}$/u;
const TRUTH = /^(true|false)$/i;

/** Whether the cell stands for no value, as `N/A` does. Among categories, such a word is a category like any other. */
export function isMissingMark(cell: string): boolean {
  return MISSING_MARK.test(cell);
}

/** Whether the cell is True or False, in any letter case. */
export function isTruth(cell: string): boolean {
  return TRUTH.test(cell);
}

export function withoutCurrency(cell: string): string {
  return cell.replace(CURRENCY, '$1');
}

/** A cell's value under each decimal mark. It may have a currency sign, and `12%` is 0.12. */
export function readAmount(cell: string): Record<DecimalMark, number | undefined> {
  if (PLAIN_NUMBER.test(cell) && cell.length < 300) return { '.': Number(cell), ',': Number(cell) };
  if (!cell.endsWith('%')) return readNumber(withoutCurrency(cell));
  const { '.': point, ',': comma } = readNumber(cell.slice(0, -1));
  return { '.': point && point / 100, ',': comma && comma / 100 };
}

/** NaN for a missing value, and undefined for a cell that is no number. `markFor` settles a cell such as `1,234`. */
export function numberOf(cell: string, markFor: (cell: string) => DecimalMark): number | undefined {
  const { '.': point, ',': comma } = readAmount(cell);
  if (point !== undefined && comma !== undefined && point !== comma) return markFor(cell) === '.' ? point : comma;
  const value = point ?? comma;
  if (value !== undefined) return value;
  if (isTruth(cell)) return Number(cell.toLowerCase() === 'true');
  return isMissingMark(cell) ? Number.NaN : undefined;
}

/**
 * ISO text for the wall clock as written, null for a missing value, and undefined for a cell that is no date.
 * `orderFor` settles a cell such as `01/02/2024`.
 */
export function dateOf(cell: string, orderFor: (cell: string) => DateOrder): string | null | undefined {
  const time = readTime(cell, needsOrder(cell) ? orderFor(cell) : 'ymd');
  if (time) return isoDate(new Date(time.wall));
  return isMissingMark(cell) ? null : undefined;
}

/** To the second, in UTC. Midnight is left out, so that a date has one spelling. */
export function isoDate(date: Date): string {
  return date.toISOString().replace(/(T00:00:00)?\.\d+Z$/, '');
}

/** The cell as it is, except that a column of True and False has one spelling for each. */
export function textOf(cell: string, { truths }: DatasetColumn): string | null {
  if (!truths) return cell;
  if (/^(true|1(\.0+)?)$/i.test(cell)) return truths.true;
  if (/^(false|0(\.0+)?)$/i.test(cell)) return truths.false;
  return isMissingMark(cell) ? null : cell;
}
