// Rows of numbers, read line by line: tables of a thousand columns are too wide for the readers that work by column.
import { InputError } from '../../../lib/errors.ts';
import { findColumn, quote } from '../../../lib/read/columns.ts';
import { readLines } from '../../../lib/read/lines.ts';
import type { LocalFile } from '../../../lib/read/unpack.ts';
import type { Collector } from './collector.ts';
import { type ColumnFlags, columnSpecs } from './names.ts';

const HEAD_LINES = 60;
const NUMBER = /^([-+−]?(\d+[.,]?\d*|[.,]\d+)(e[-+]?\d+)?|nan|-?inf(inity)?)$/i;
const LIST = /^"?\[(.*)\]"?$/;

type Line = [text: string, line: number];

function split(text: string, separator: string): string[] {
  if (separator === ' ') return text.split(/\s+/);
  if (!text.includes('"')) return text.split(separator);
  const cells = text.matchAll(
    new RegExp(`(?:^|${separator === '|' ? '\\|' : separator})(?: *"((?:[^"]|"")*)" *|([^${separator}]*))`, 'g'),
  );
  return [...cells].map((cell) => cell[1]?.replaceAll('""', '"') ?? cell[2]);
}

const numberOf = (cell: string): number =>
  cell.trim() ? Number(cell) || Number(cell.normalize('NFKC').replace(',', '.').replace('−', '-')) : Number.NaN;
const isBlank = (text: string): boolean => /^([\s,;|"]*$|#|sep=.$)/.test(text);
const numbersIn = (cells: string[]): number => cells.filter((cell) => NUMBER.test(cell.trim())).length;

interface Layout {
  separator: string;
  firstLine: number;
  /** Positions among the cells. */
  id?: number;
  list?: number;
  /** Columns with a name and no number, such as remarks. */
  notes: number[];
  /** Cells that every row has, so that empty ones after them are padding. */
  width: number;
}

function findLayout(head: Line[], flags: ColumnFlags, file: string): Layout {
  const [last] = head[head.length - 1];
  const outside = last.replace(/"[^"]*"|\[.*\]/g, '');
  const separator =
    ['\t', ';', '|', ','].find(
      (mark) =>
        outside.includes(mark) && (mark !== ',' || outside.split(',').length > outside.split(/(?<!,) +/).length),
    ) ?? ' ';
  const rows = head.map(([text]) => split(text, separator).map((cell) => cell.trim()));
  const filled = (cells: string[]): number => cells.findLastIndex(Boolean) + 1;
  const list = rows[rows.length - 1].findIndex((cell) => LIST.test(cell));
  // Most of a row's numbers are enough, so that a first row with a bad cell is refused, and not taken for a title.
  const usual = numbersIn(rows[rows.length - 1]);
  const isData = (cells: string[]): boolean =>
    list >= 0 ? LIST.test(cells[list] ?? '') : usual > 0 && numbersIn(cells) >= usual / 2;
  // A data frame's columns are called 0, 1, 2…, and word2vec's first line has the two sizes.
  const isHeader = (cells: string[], at: number): boolean =>
    at < rows.length - 1 &&
    ((cells.length > 2 &&
      cells.slice(NUMBER.test(cells[0]) ? 0 : 1).every((cell, column) => cell === String(column))) ||
      (cells.length === 2 && Number(cells[1]) === rows[at + 1].length - 1 && rows[at + 1].length > 2));
  let first = rows.findIndex(isData);
  if (first < 0)
    throw new InputError(`no row is a vector of numbers. The first is ${quote(head[0][0])}.`, {
      file,
      line: head[0][1],
    });
  if (isHeader(rows[first], first)) first++;

  const data = rows.slice(first);
  const names =
    first > 0 && filled(rows[first - 1]) >= filled(data[0]) ? rows[first - 1].slice(0, filled(rows[first - 1])) : [];
  const columns = (names.length > 0 ? names : data[0].map((_, at) => `${at + 1}`)).map((name, at) => ({
    name,
    id: String(at),
    type: 'VARCHAR',
  }));
  const named = findColumn({ name: file, headerLine: head[Math.max(0, first - 1)][1], columns }, columnSpecs(flags).id);
  const isWhole = (cell: string): boolean => /^\d+$/.test(cell);
  const counts =
    data.every(([cell]) => isWhole(cell)) &&
    new Set(data.map(([cell]) => cell)).size === data.length &&
    data.some((cells) => cells.length > 2 && !cells.slice(1, filled(cells)).some(isWhole));
  const id = named
    ? Number(named.id)
    : list > 0 || (list < 0 && (counts || data.filter(([cell]) => !NUMBER.test(cell)).length > data.length / 2))
      ? 0
      : undefined;
  const notes = [...names.keys()].filter((at) => data.every((cells) => !NUMBER.test(cells[at] ?? '')));
  return { separator, firstLine: head[first][1], id, list: list < 0 ? undefined : list, notes, width: filled(data[0]) };
}

/** CSV, TSV or GloVe's text, with or without a header and ids, and with a number in each cell or a list in one. */
export async function readNumberLines(file: LocalFile, flags: ColumnFlags, collector: Collector): Promise<void> {
  const head: Line[] = [];
  for await (const line of readLines(file, { trim: false }))
    if (!isBlank(line[0]) && head.push(line) === HEAD_LINES) break;
  if (head.length === 0) return;
  const { separator, firstLine, id, list, notes, width } = findLayout(
    head.map(([text, line]) => [trimEnds(text), line]),
    flags,
    file.name,
  );
  let last: Line = ['', 0];
  for await (const [text, line] of readLines(file, { trim: false })) {
    if (
      line < firstLine ||
      (isBlank(text) && !(id === 0 && text.startsWith('#') && numbersIn(split(text, separator)) > 1))
    )
      continue;
    const cells = split(trimEnds(text), separator);
    while (cells.length > width && !cells[cells.length - 1].trim()) cells.pop();
    const name = id === undefined ? '' : (cells[id] ?? '').trim().normalize();
    const values =
      list === undefined
        ? cells.filter((_, at) => at !== id && !notes.includes(at))
        : (LIST.exec(cells[list]?.trim() ?? '')?.[1] ?? '').trim().split(/[\s,]+/);
    if (collector.add(values.map(numberOf), name, line)) await collector.flush();
    last = [name, line];
  }
  if (/^(grand )?(total|sum)s?:?$/i.test(last[0]))
    throw collector.refuse('looks like a total, not a vector. Remove it, or give it another id.', last[1]);
}

/** A tab at either end is an empty cell. */
function trimEnds(text: string): string {
  return text.includes('\t') ? text : text.trim();
}
