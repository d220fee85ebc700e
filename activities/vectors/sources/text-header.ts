// Where the vectors of a text file begin, and which line above them is the header.
import { InputError } from 'headrace/pipeline';
import { quote, type TextRecord } from 'headrace/read';
import { itemsOf } from './lists.ts';
import { isNumber, numbersIn } from './text-rows.ts';

export interface Start {
  /** Empty where there is none. */
  header: string[];
  headerLine: number;
  firstLine: number;
  /** The first rows that hold a vector. */
  data: string[][];
  /** The positions of the cells that hold lists. */
  lists: number[];
  isData(cells: string[]): boolean;
}

export const MISSING = /^(|none|null|na|n\/a|\[\s*\])$/i;

export function findStart(records: TextRecord[], file: string): Start {
  const rows = records.map(({ cells }) => cells);
  const itemsIn = (cell = ''): number => itemsOf(cell)?.length ?? 0;
  // Notes and totals may follow a few rows, so the model row is the last of those with the most numbers.
  const richness = (cells: string[]): number => Math.max(numbersIn(cells), ...cells.map(itemsIn));
  const model = rows.slice(-5).reduce((most, next) => (richness(next) >= richness(most) ? next : most));
  const usual = numbersIn(model);
  // A citation such as [3], beside many numbers, is no vector.
  const lists = [...model.keys()].filter((at) => itemsIn(model[at]) >= Math.max(1, Math.min(usual, 8) / 2));
  // Most of a row's numbers are enough, so that a first row with a bad cell is refused, and not taken for a title.
  const isData = (cells: string[]): boolean =>
    lists.length > 0 ? lists.some((at) => itemsIn(cells[at]) > 0) : usual > 0 && numbersIn(cells) >= usual / 2;
  const isComment = (cells: string[]): boolean => /^#\s/.test(`${cells[0]} `) && numbersIn(cells) < usual;
  let first = rows.findIndex((cells) => isData(cells) && !isComment(cells));
  if (first < 0) {
    const cause = `no row is a vector of numbers. The first is ${quote(rows[0].join(' ').trim())}.`;
    throw new InputError(cause, { file, line: records[0].line });
  }
  if (isNumberedHeader(rows[first], rows[first + 1])) first++;
  const data = rows.slice(first).filter(isData);

  // Rows with all their values missing may stand between the header and the first vector. They are rows still.
  const lacksValues = ({ cells, width }: TextRecord): boolean =>
    width >= data[0].length &&
    [...data[0].keys()].every((at) => !holdsValue(data[0][at]) || at === 0 || MISSING.test(cells[at] ?? ''));
  const holdsValue = (cell: string): boolean => (lists.length > 0 ? itemsIn(cell) > 0 : isNumber(cell));
  const above = records.slice(0, first).findLastIndex((record) => !lacksValues(record) || record.width === 1);
  const header = namesIn(records[above], data[0]);
  if (header.length > 0) first = above + 1;
  return {
    header,
    headerLine: records[Math.max(0, first - 1)].line,
    firstLine: records[first].line,
    data,
    lists,
    isData,
  };
}

/** A data frame's columns are called 0, 1, 2… or 1, 2, 3…, and word2vec's first line has the two sizes. */
function isNumberedHeader(cells: string[], next?: string[]): boolean {
  if (!next) return false;
  const numbers = cells.filter(isNumber);
  const countsFrom = (start: number): boolean => numbers.every((cell, column) => cell === String(start + column));
  const isAboveFractions =
    numbers.length > 3 && next.filter((cell) => /\d[.,]\d*[1-9]/.test(cell)).length > numbers.length / 2;
  const isCounted = numbers.length > 1 && cells.length > 2 && (countsFrom(0) || (countsFrom(1) && isAboveFractions));
  return isCounted || (cells.length === 2 && Number(cells[1]) === next.length - 1 && next.length > 2);
}

/** The line's names, where it is as wide as a row. An index may be unnamed, and R gives its own no place at all. */
function namesIn(record: TextRecord | undefined, row: string[]): string[] {
  const { cells = [], width = 0 } = record ?? {};
  if (cells.length >= row.length) return cells;
  if (cells.length < 2 || cells.length !== row.length - 1) return [];
  if (width >= row.length) return [...cells, ''];
  return cells.length > 2 && row[0] === '1' && cells.every((name) => /^[\w.]+$/.test(name)) ? ['', ...cells] : [];
}
