// Which rows of a text file are vectors, and which of their cells are the id and the values.

import { InputError } from '../../../lib/errors.ts';
import { type Column, findColumn, quote, quoteAll } from '../../../lib/read/columns.ts';
import type { Notes } from '../../../lib/read/notes.ts';
import type { TextRecord } from '../../../lib/read/records.ts';
import { listSome } from '../../../lib/report/wording.ts';
import { itemsOf } from './lists.ts';
import { type ColumnFlags, columnSpecs, isNotData } from './names.ts';
import { type Head, isNumber, numbersIn } from './text-rows.ts';

export interface Layout {
  firstLine: number;
  header: string[];
  /** Positions among the cells. */
  id?: number;
  list?: number;
  /** Where there is no list: the columns that are no part of the vector, such as remarks and row numbers. */
  skipped: Set<number>;
  /** The cells of a whole row. */
  width: number;
  isData(cells: string[]): boolean;
}

/** So many rows that count up by one are row numbers, whatever their column is called. */
const FEWEST_COUNTED = 10;

const isWhole = (cell = ''): boolean => /^\d+([.,]0+)?$/.test(cell);

export function findLayout({ records }: Head, flags: ColumnFlags, file: string, notes: Notes): Layout {
  const rows = records.map(({ cells }) => cells);
  const isList = (cell = ''): boolean => itemsOf(cell) !== undefined;
  // Notes and totals may follow a few rows, so the model row is the last of those with the most numbers.
  const richness = (cells: string[]): number => (cells.some(isList) ? Number.MAX_VALUE : numbersIn(cells));
  const model = rows.slice(-5).reduce((most, next) => (richness(next) >= richness(most) ? next : most));
  const lists = [...model.keys()].filter((at) => isList(model[at]));
  // Most of a row's numbers are enough, so that a first row with a bad cell is refused, and not taken for a title.
  const usual = numbersIn(model);
  const isData = (cells: string[]): boolean =>
    lists.length > 0 ? lists.some((at) => isList(cells[at])) : usual > 0 && numbersIn(cells) >= usual / 2;
  let first = rows.findIndex((cells) => isData(cells) && !(/^#\s/.test(`${cells[0]} `) && numbersIn(cells) < usual));
  if (first < 0)
    throw new InputError(`no row is a vector of numbers. The first is ${quote(rows[0].join(' '))}.`, {
      file,
      line: records[0].line,
    });
  if (isNumberedHeader(rows[first], rows[first + 1])) first++;
  // A row whose list is empty or broken is no title either.
  while (
    lists.length > 0 &&
    first > 1 &&
    rows[first - 2].length >= model.length &&
    records[first - 1].width === records[first - 2].width &&
    !/^[a-z_ ]+$/i.test(rows[first - 1][lists[0]] ?? '')
  )
    first--;

  const data = rows.slice(first).filter(isData);
  const header = headerAbove(records[first - 1], data[0]);
  const names = header.length > 0 ? header : data[0].map((_, at) => `${at + 1}`);
  const table = {
    name: file,
    headerLine: records[Math.max(0, first - 1)].line,
    columns: names.map((name, at): Column => ({ name, id: String(at), type: 'VARCHAR' })),
  };
  const specs = columnSpecs(flags);
  const position = (column?: Column): number | undefined => column && Number(column.id);
  const named = flags.vectorColumn || lists.length > 1 ? position(findColumn(table, specs.vector)) : undefined;
  if (named === undefined && lists.length > 1)
    throw new InputError(
      `several columns hold lists: ${quoteAll(lists.map((at) => names[at]))}. Choose one with --vector-column.`,
      { file, line: table.headerLine },
    );
  const list = named ?? lists.at(0);
  const id =
    position(findColumn(table, specs.id)) ??
    (list === undefined ? (startsWithIds(data) ? 0 : undefined) : [...names.keys()].find((at) => !lists.includes(at)));

  const hasFractions = data.some((cells) => cells.some((cell) => isNumber(cell) && !isWhole(cell.replace('-', ''))));
  const countsUp = (at: number): boolean =>
    hasFractions &&
    data.length >= FEWEST_COUNTED &&
    data.every(
      (cells, row) => isWhole(cells[at]) && Number.parseInt(cells[at], 10) === Number.parseInt(data[0][at], 10) + row,
    );
  const texts = [...header.keys()].filter((at) => data.every((cells) => !isNumber(cells[at] ?? '')));
  const numbering = [...names.keys()].filter(
    (at) =>
      list === undefined &&
      at !== id &&
      !texts.includes(at) &&
      (countsUp(at) || (header.length > 0 && isNotData(header[at]) && data.every((cells) => isWhole(cells[at])))),
  );
  if (numbering.length > 0)
    notes.warn(
      `${file}: these columns number or label the rows, and are no part of the vectors: ${listSome(numbering.map((at) => (names[at] ? quote(names[at]) : `the unnamed column ${at + 1}`)))}.`,
    );
  const skipped = new Set([...texts, ...numbering, ...(id === undefined ? [] : [id])]);
  if (list === undefined)
    notes.warn(
      ...describeOddColumns(
        file,
        header.filter((_, at) => !skipped.has(at)),
      ),
    );
  return {
    firstLine: records[first].line,
    header,
    id,
    list,
    skipped,
    width: Math.max(header.length, data[0].length),
    isData,
  };
}

/** A data frame's columns are called 0, 1, 2…, and word2vec's first line has the two sizes. */
function isNumberedHeader(cells: string[], next?: string[]): boolean {
  if (!next) return false;
  const numbers = cells.filter(isNumber);
  const isCounted = numbers.length > 1 && cells.length > 2 && numbers.every((cell, column) => cell === String(column));
  return isCounted || (cells.length === 2 && Number(cells[1]) === next.length - 1 && next.length > 2);
}

/** R gives its row names no place in the header. */
function headerAbove(record: TextRecord | undefined, row: string[]): string[] {
  const { cells: above = [], width = 0 } = record ?? {};
  if (above.length >= row.length) return above;
  if (above.length > 1 && above.length === row.length - 1 && width >= row.length) return [...above, ''];
  return above.length === row.length - 1 &&
    above.length > 2 &&
    above.every((name) => /\d$|^\w+$/.test(name)) &&
    row[0] === '1'
    ? ['', ...above]
    : [];
}

function startsWithIds(data: string[][]): boolean {
  const firsts = data.map(([cell]) => cell);
  const areCounts =
    firsts.every((cell) => /^\d+$/.test(cell)) &&
    new Set(firsts).size === data.length &&
    data.some((cells) => cells.length > 2 && !cells.slice(1).some((cell) => /^\d+$/.test(cell)));
  return areCounts || firsts.filter((cell) => !isNumber(cell)).length > data.length / 2;
}

/** Beside d0, d1, d2…, a column such as `year` is seldom meant as a dimension. */
function describeOddColumns(file: string, names: string[]): string[] {
  const odd = names.filter((name) => !/\d$/.test(name));
  if (odd.length === 0 || odd.length > names.length / 4) return [];
  return [
    `${file}: these columns count as dimensions, beside the numbered ones: ${quoteAll(odd)}. If they are none, remove them.`,
  ];
}
