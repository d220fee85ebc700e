import { writeFile } from 'node:fs/promises';
import { InputError } from '../errors.ts';
import { nameKey } from './columns.ts';
import type { Layout } from './layout.ts';
import { isComment, readRecords, type TextRecord } from './records.ts';
import type { LocalFile } from './unpack.ts';

/** Writes each data row as strict CSV: its line number, whether it overflows, then one cell for each column. */
export async function rewrite(file: LocalFile, layout: Layout, path: string): Promise<void> {
  const width = layout.names.length;
  const isHeader = repeatedHeaderTest(file, layout);
  let seen = 0;
  let rows = 0;

  const format = (records: Iterable<TextRecord>): string => {
    let text = '';
    for (const record of records) {
      const { line, cells } = record;
      if (seen++ < layout.skip || cells.length === 0 || isComment(record, width) || isHeader(record)) continue;
      rows += 1;
      text += `${line},${cells.length > width}`;
      for (let index = 0; index < width; index++) {
        const cell = cells[index] ?? '';
        text += /[",\n]/.test(cell) ? `,"${cell.replaceAll('"', '""')}"` : `,${cell}`;
      }
      text += '\n';
    }
    return text;
  };
  async function* pieces(): AsyncGenerator<string> {
    for await (const records of readRecords(file, layout.separator)) yield format(records);
  }

  await writeFile(path, pieces());
  if (rows === 0) {
    throw new InputError('there is a header but no rows below it. Export the file again, with its rows.', {
      file: file.name,
      line: layout.headerLine,
    });
  }
}

/** Files that are joined end to end repeat their header. If it has changed, the rows after it would be misread. */
function repeatedHeaderTest(file: LocalFile, layout: Layout): (record: TextRecord) => boolean {
  const keys = layout.names.map(nameKey);
  const known = new Set(keys.filter(Boolean));
  return ({ cells, line }) => {
    const first = cells[0] ?? '';
    if (first !== layout.names[0] && /^[-\d]/.test(first)) return false;
    const found = cells.map(nameKey);
    if (found.length === keys.length && found.every((key, index) => key === keys[index])) return true;
    if (found.filter((key) => known.has(key)).length <= Math.max(1, known.size / 2)) return false;
    throw new InputError('a second header starts here, with other columns than the first. Split the file here.', {
      file: file.name,
      line,
    });
  };
}
