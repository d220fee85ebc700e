// What a workbook's XML says that the library which reads its cells does not pass on.
import { InputError } from '../errors.ts';
import { MAX_SHEET_CELLS } from './limits.ts';

export const WORKBOOK_PART = 'xl/workbook.xml';
const LINKS_PART = 'xl/_rels/workbook.xml.rels';

const FILLED_CELL = /<(?:\w+:)?c r="([A-Z]+)(\d+)"[^>]*>(?=<(?:\w+:)?(?:v|is|f)[ >])/g;
const MERGED_DOWN = /<(?:\w+:)?mergeCell ref="([A-Z]+)(\d+):\1(\d+)"/g;

/** Cells of one column that show as one. All three count from 0. */
export interface Merge {
  column: number;
  firstRow: number;
  lastRow: number;
}

export class WorkbookParts {
  readonly #file: string;
  readonly #texts = new Map<string, string>();
  readonly #merges = new Map<string, Merge[]>();

  constructor(file: string) {
    this.#file = file;
  }

  /** Takes each member of the zip file, before the library does. */
  add(name: string, xml: string): void {
    if (name === WORKBOOK_PART || name === LINKS_PART) this.#texts.set(name, xml);
    if (!name.startsWith('xl/worksheets/')) return;
    this.#checkSize(xml);
    const merges = Array.from(xml.matchAll(MERGED_DOWN), ([, letters, first, last]) => ({
      column: numberOf(letters) - 1,
      firstRow: Number(first) - 1,
      lastRow: Number(last) - 1,
    }));
    this.#merges.set(name, merges);
  }

  /** The library knows the 1904 calendar by Excel's `date1904="1"`, but not by LibreOffice's spelling. */
  get hasUnseen1904(): boolean {
    return /date1904=.true/.test(this.#texts.get(WORKBOOK_PART) ?? '');
  }

  /** Of a sheet, by its place from 0. */
  mergesOf(sheet: number): Merge[] {
    const tag = this.#texts.get(WORKBOOK_PART)?.match(/<(?:\w+:)?sheet\s[^>]*>/g)?.[sheet] ?? '';
    const id = /\s\w+:id="([^"]*)"/.exec(tag)?.[1];
    const link = this.#texts
      .get(LINKS_PART)
      ?.split('<')
      .find((own) => own.includes(` Id="${id}"`));
    return this.#merges.get(`xl/${/Target="(?:\/xl\/)?([^"]*)"/.exec(link ?? '')?.[1]}`) ?? [];
  }

  /** One cell in a sheet's far corner would have the library fill all the space up to it. */
  #checkSize(xml: string): void {
    let [column, row] = ['', 0];
    for (const [, letters, digits] of xml.matchAll(FILLED_CELL)) {
      if (letters.length > column.length || (letters.length === column.length && letters > column)) column = letters;
      row = Math.max(row, Number(digits));
    }
    if (numberOf(column) * row <= MAX_SHEET_CELLS) return;
    const cure = 'Clear the cells outside the table, or save it as CSV.';
    throw new InputError(`a sheet is filled as far as column ${column} and row ${row}, which is too large. ${cure}`, {
      file: this.#file,
    });
  }
}

/** A is 1. */
function numberOf(letters: string): number {
  return [...letters].reduce((number, letter) => 26 * number + letter.charCodeAt(0) - 64, 0);
}
