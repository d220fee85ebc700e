// Turns the cells of one column of one table into values.
import { quote } from '../wording.ts';
import type { DatasetColumn } from './dataset.ts';
import { dateOf, numberOf, textOf } from './dataset-cells.ts';
import { orderShownBy } from './date-order.ts';
import { type DecimalMark, decimalMarkOf, readNumber } from './number-spelling.ts';
import { type DateOrder, readTime } from './time-spelling.ts';

/** A cell that cannot be read without a guess. The caller adds where it stands. */
export class AmbiguousCell extends Error {
  readonly cell: string;

  constructor(cell: string, cause: string) {
    super(cause);
    this.cell = cell;
  }
}

/** What is known of a column's spelling, apart from its own cells. */
export interface Hints {
  /** The order that the user gave. */
  dateOrder?: DateOrder;
  /** The decimal mark that the rest of the file shows. */
  markOfFile?(): DecimalMark | undefined;
}

export interface ColumnValues {
  values: (number | string | null)[];
  /** The cells that are not of the column's kind. Their values are missing. */
  strays: string[];
  /** What had to be settled to read the cells. */
  spelling: Pick<DatasetColumn, 'decimalMark' | 'dateOrder'>;
}

export function readValues(cells: (string | null)[], column: DatasetColumn, hints: Hints = {}): ColumnValues {
  const strays: string[] = [];
  const spelling: ColumnValues['spelling'] = {};
  const filled = (): string[] => [...new Set(cells)].filter((cell) => cell !== null);
  const markFor = (cell: string): DecimalMark => {
    spelling.decimalMark ??= settleMark(cell, filled(), column, hints);
    return spelling.decimalMark;
  };
  const orderFor = (cell: string): DateOrder => {
    spelling.dateOrder ??= hints.dateOrder ?? settleOrder(cell, filled(), column);
    return spelling.dateOrder;
  };
  const read = {
    number: (cell: string) => numberOf(cell, markFor),
    date: (cell: string) => dateOf(cell, orderFor),
    text: (cell: string) => textOf(cell, column),
  }[column.kind];

  const values = cells.map((cell) => {
    if (cell === null) return null;
    const value = read(cell);
    if (value === undefined) strays.push(cell);
    return value === undefined || Number.isNaN(value) ? null : value;
  });
  return { values, strays, spelling };
}

function settleMark(cell: string, cells: string[], column: DatasetColumn, hints: Hints): DecimalMark {
  const digitsOf = (text: string): string => text.replace(/[\p{Sc}%]/gu, '');
  const mark = decimalMarkOf(cells.map(digitsOf)) ?? hints.markOfFile?.() ?? column.decimalMark;
  if (mark) return mark;
  if (cell.includes('.') || cell.includes('$')) return '.';
  const values = readNumber(digitsOf(cell));
  throw new AmbiguousCell(
    cell,
    `${quote(cell)} under ${quote(column.name)} could be ${values[',']} or ${values['.']}. ` +
      'Write the numbers with a decimal point and no thousands separators.',
  );
}

function settleOrder(cell: string, cells: string[], column: DatasetColumn): DateOrder {
  const dotted = /^\D*\d\d?\./.test(cell) ? 'dmy' : undefined;
  const order = column.dateOrder === 'ymd' ? 'ymd' : (orderShownBy(cells) ?? column.dateOrder ?? dotted);
  const under = `under ${quote(column.name)}`;
  const cure = 'Write the dates as 2024-03-31, or give --date-order dmy, mdy or ymd.';
  if (!order) throw new AmbiguousCell(cell, `no date ${under} shows the order of the parts of ${quote(cell)}. ${cure}`);
  // With both orders in one column, dates such as 01/02 would be misread unseen.
  const contrary = cells.find((text) => !readTime(text, order) && readTime(text, order === 'dmy' ? 'mdy' : 'dmy'));
  if (contrary === undefined) return order;
  throw new AmbiguousCell(contrary, `${quote(contrary)} ${under} has another order than other dates there. ${cure}`);
}
