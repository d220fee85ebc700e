// A file of ids: one a line, or a table with a column named `id`.
import { InputError } from 'headrace/pipeline';
import { delimited, headers, readLines, type UnpackedFile } from 'headrace/read';

/** A table's header may stand below a title. */
const HEAD_LINES = 20;

interface IdColumn {
  separator: string;
  /** Of the header. */
  line: number;
  column: number;
}

const isIdName = (cell: string): boolean => headers.keyOf(cell) === 'id';
const unquoted = (text: string): string => (/^".*"$/.test(text) ? text.slice(1, -1).replaceAll('""', '"') : text);

export async function readIdList(file: UnpackedFile): Promise<string[]> {
  if (file.format !== 'text')
    throw new InputError('ids are read from text. Give one a line, or a CSV file with a column named id.', {
      file: file.name,
    });
  const ids: string[] = [];
  const table = await findIdColumn(file);
  if (table) {
    for await (const records of delimited.readRecords(file, table.separator))
      for (const { line, cells } of records) if (line > table.line) ids.push(cells[table.column]?.trim() ?? '');
  } else {
    for await (const [text] of readLines(file)) ids.push(unquoted(text));
    if (/^id$/i.test(ids[0])) ids.shift();
  }
  return ids.filter(Boolean);
}

/** Only of a table with several columns. */
async function findIdColumn(file: UnpackedFile): Promise<IdColumn | undefined> {
  for await (const [text, line] of readLines(file, { trim: false })) {
    if (line > HEAD_LINES) break;
    for (const separator of delimited.SEPARATORS) {
      const cells = text.split(separator);
      const column = cells.findIndex(isIdName);
      if (cells.length > 1 && column >= 0) return { separator, line, column };
    }
  }
  return undefined;
}
