import { type DecimalMark, delimited, type LocalFile, type Notes, parse, quote, type TextRecord } from 'headrace/read';
import type { Collector } from './collector.ts';
import { notANumber, readList } from './lists.ts';
import type { ColumnFlags } from './names.ts';
import { findLayout, type Layout } from './text-layout.ts';
import { isNumber, readHeadRows, readRows, SPACE } from './text-rows.ts';

/** CSV, TSV or GloVe's text, with or without a header and ids, and with a number in each cell or a list in one. */
export async function readNumberRows(
  file: LocalFile,
  flags: ColumnFlags,
  notes: Notes,
  collector: Collector,
): Promise<void> {
  const head = await readHeadRows(file);
  if (head.records.length === 0) return;
  const layout = findLayout(head, flags, file.name, notes);
  const { id, list, skipped } = layout;
  const sample = head.records
    .filter(({ line }) => line >= layout.firstLine)
    .flatMap(({ cells }) => cells.filter((_, at) => !skipped.has(at)).slice(0, 100));
  const mark = parse.decimalMarkOf(sample);
  let last = { name: '', line: 0 };
  for await (const records of readRows(file, head.separator)) {
    for (const record of records) {
      if (isAside(record, layout)) continue;
      const cells = head.separator === SPACE && id === 0 ? withWholeWord(record.cells, layout.width) : record.cells;
      // The record has lost its empty cells at the end, which are missing values.
      while (cells.length < Math.min(record.width, layout.width)) cells.push('');
      const late = layout.blank.find((at) => isNumber(cells[at] ?? ''));
      if (late !== undefined)
        throw collector.refuse(
          `has a number under ${quote(layout.header[late])}, which is empty in the first rows. Fill that column in, or remove it.`,
          record.line,
        );
      const values =
        list === undefined
          ? readCells(
              cells.filter((_, at) => !skipped.has(at)),
              mark,
            )
          : readList(cells[list] ?? '');
      if (typeof values === 'string') throw collector.refuse(values, record.line);
      last = { name: id === undefined ? '' : (cells[id] ?? '').normalize(), line: record.line };
      if (collector.add(values, last.name, last.line)) await collector.flush();
    }
  }
  if (head.separator !== SPACE && /^(grand )?(total|sum)s?:?$/i.test(last.name))
    throw collector.refuse('looks like a total, not a vector. Remove it, or give it another id.', last.line);
}

/** Titles, blank lines, comments, Markdown fences and repeated headers. An id or a text may start with `#` too. */
function isAside(record: TextRecord, { firstLine, header, list, skipped, width, isData }: Layout): boolean {
  const { line, cells } = record;
  if (line < firstLine || cells.length === 0) return true;
  if (/^(#|```)/.test(cells[0]))
    return !(
      (list !== undefined || skipped.has(0)) &&
      (isData(cells) || (width > 1 && !delimited.isComment(record, width)))
    );
  return header.length > 0 && header.every((name, at) => name.toLowerCase() === (cells[at] ?? '').toLowerCase());
}

/** A few of GloVe's words have spaces in them. */
function withWholeWord(cells: string[], width: number): string[] {
  const end = cells.length - width + 1;
  return end > 1 && !isNumber(cells[end - 1]) ? [cells.slice(0, end).join(' '), ...cells.slice(end)] : cells;
}

/** The values; or why they cannot be read, as the end of a sentence about their row. */
function readCells(cells: string[], mark: DecimalMark | undefined): number[] | string {
  const values = new Array<number>(cells.length);
  for (let at = 0; at < cells.length; at++) {
    const cell = cells[at];
    values[at] = cell && mark !== ',' ? Number(cell) : Number.NaN;
    if (!Number.isNaN(values[at])) continue;
    const { '.': point, ',': comma } = parse.number(cell);
    if (!mark && point !== undefined && comma !== undefined && point !== comma)
      return `has ${quote(cell)}, which could be ${comma} or ${point}. Save the numbers with a decimal point and no thousands separators.`;
    const value = mark === ',' ? (comma ?? point) : (point ?? comma);
    if (value === undefined) return notANumber(cell, at);
    values[at] = value;
  }
  return values;
}
