// Which cells of a text file's rows are the id and the values.

import { InputError } from 'headrace/pipeline';
import { type Column, headers, type Notes, quote, quoteAll } from 'headrace/read';
import { listSome } from 'headrace/report';
import { type ColumnFlags, columnSpecs, isNotData } from './names.ts';
import { findStart, MISSING } from './text-header.ts';
import { type Head, isNumber } from './text-rows.ts';

export interface Layout {
  firstLine: number;
  header: string[];
  /** Positions among the cells. */
  id?: number;
  list?: number;
  /** Where there is no list: the columns that are no part of the vector, such as remarks and row numbers. */
  skipped: Set<number>;
  /** Those of them that are empty in the first rows, and may yet turn out to hold numbers. */
  blank: number[];
  /** The cells of a whole row. */
  width: number;
  isData(cells: string[]): boolean;
}

/** So many rows that count up by one are row numbers, whatever their column is called. */
const FEWEST_COUNTED = 10;

const isWhole = (cell = ''): boolean => /^\d+([.,]0+)?$/.test(cell);

export function findLayout({ records }: Head, flags: ColumnFlags, file: string, notes: Notes): Layout {
  const { header, headerLine, firstLine, data, lists, isData } = findStart(records, file);
  const names = header.length > 0 ? header : data[0].map((_, at) => `${at + 1}`);
  const table = {
    name: file,
    headerLine,
    columns: names.map((name, at): Column => ({ name, id: String(at), type: 'VARCHAR' })),
  };
  const specs = columnSpecs(flags);
  const position = (column?: Column): number | undefined => column && Number(column.id);
  const named = flags.vectorColumn || lists.length > 1 ? position(headers.findColumn(table, specs.vector)) : undefined;
  if (named === undefined && lists.length > 1)
    throw new InputError(
      `several columns hold lists: ${quoteAll(lists.map((at) => names[at]))}. Choose one with --vector-column.`,
      { file, line: table.headerLine },
    );
  const list = named ?? lists.at(0);
  const id =
    position(headers.findColumn(table, specs.id)) ??
    (list === undefined ? (startsWithIds(data) ? 0 : undefined) : [...names.keys()].find((at) => !lists.includes(at)));

  const hasFractions = data.some((cells) => cells.some((cell) => isNumber(cell) && !isWhole(cell.replace('-', ''))));
  const rises = (at: number): boolean =>
    data.every(
      (cells, row) => isWhole(cells[at]) && Number.parseInt(cells[at], 10) === Number.parseInt(data[0][at], 10) + row,
    );
  const countsUp = (at: number): boolean =>
    data.length >= FEWEST_COUNTED && rises(at) && (hasFractions || (at === 0 && !rises(1)));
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
  const blank = texts.filter(
    (at) => list === undefined && at !== id && data.every((cells) => MISSING.test(cells[at] ?? '')),
  );
  const numbered = blank.map((at) => header[at]).filter((name) => /\d$/.test(name));
  if (numbered.length > 0)
    notes.warn(`${file}: these columns are empty, and are no part of the vectors: ${quoteAll(numbered)}.`);
  return {
    firstLine,
    header,
    id,
    list,
    skipped,
    blank,
    width: Math.max(header.length, data[0].length),
    isData,
  };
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
