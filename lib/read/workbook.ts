import { writeFile } from 'node:fs/promises';
import { InputError, messageOf } from '../errors.ts';
import { quote, quoteAll } from '../wording.ts';
import { knownNames, nameKey } from './columns.ts';
import { NotATableError } from './format.ts';
import { DAY } from './time-spelling.ts';
import type { LocalFile, ReadContext } from './unpack.ts';
import type { WorkbookParts } from './workbook-parts.ts';

type Cell = string | boolean | Date | null;

interface Sheet {
  sheet: string;
  data: Cell[][];
}

const HEAD_ROWS = 100;
/** Day 0 of a workbook's two calendars. A time of day with no date falls on it. */
const EPOCHS = [Date.UTC(1899, 11, 30), Date.UTC(1904, 0, 1)];

/** Writes one sheet of an xlsx workbook to `path`, as tab-separated text with a line for each row. Returns its name. */
export async function saveSheet(
  file: LocalFile,
  path: string,
  context: ReadContext,
  { expect = [], parts }: { expect?: readonly string[]; parts: WorkbookParts },
): Promise<string> {
  const { default: readWorkbook } = await import('read-excel-file/node');
  // Numbers stay as the workbook writes them, so that a long id keeps its digits.
  const sheets = (await readWorkbook(file.path, { parseNumber: shortest }).catch((error: unknown) => {
    throw new InputError(`the workbook cannot be read (${messageOf(error)}). Save it again, as xlsx or CSV.`, {
      file: file.name,
    });
  })) as unknown as Sheet[];
  const chosen = chooseSheet(sheets, file, context, expect);
  const { sheet, data } = chosen;
  if (parts.hasUnseen1904)
    for (const cell of data.flat()) if (cell instanceof Date) cell.setTime(cell.getTime() + EPOCHS[1] - EPOCHS[0]);
  // A data frame with two levels of index shows each site once, beside all its rows. A merged heading is no value.
  for (const { column, firstRow, lastRow } of parts.mergesOf(sheets.indexOf(chosen))) {
    if (!data[firstRow]?.some(isValue)) continue;
    for (const row of data.slice(firstRow + 1, lastRow + 1)) row[column] = data[firstRow][column];
  }
  await writeFile(path, linesOf(data));
  return sheets.length > 1 ? `${file.name}/${sheet}` : file.name;
}

const isValue = (cell: Cell): boolean => cell instanceof Date || /^-?\d/.test(String(cell));

/** Excel stores 5379.1 as 5379.1000000000004. */
function shortest(number: string): string {
  return /^-?\d+$/.test(number) ? number : String(Number(number));
}

function chooseSheet(sheets: Sheet[], file: LocalFile, context: ReadContext, expect: readonly string[]): Sheet {
  const { sheet: wanted, notes } = context;
  const named = wanted === undefined ? undefined : findSheet(sheets, wanted);
  const listed = `Its sheets are ${quoteAll(sheets.map(({ sheet }) => sheet))}`;
  if (wanted !== undefined)
    notes?.flag('--sheet', Boolean(named), `${file.name} has no sheet ${quote(wanted)}. ${listed}`);
  if (named) return named;

  const filled = sheets.filter(({ data }) => data.length > 0);
  if (filled.length === 0) throw new NotATableError('every sheet of the workbook is empty.', { file: file.name });
  const expected = new Set(expect.map(nameKey));
  const scores = filled.map(({ data }) => {
    const head = data.slice(0, HEAD_ROWS).map((row) => row.filter((cell) => cell !== null).map(String));
    const isTable = head.filter((cells) => cells.length > 1).length > 1;
    return Number(isTable) + Math.max(...head.map((cells) => knownNames(cells, expected)));
  });
  const best = filled.filter((_, at) => scores[at] === Math.max(...scores));
  if (best.length > 1) {
    const cause = wanted === undefined ? 'several sheets could hold the data' : `there is no sheet ${quote(wanted)}`;
    throw new InputError(`${cause}. ${listed}. Choose one with --sheet.`, { file: file.name });
  }
  const others = filled.filter((own) => own !== best[0]).map(({ sheet }) => sheet);
  if (others.length > 0)
    notes?.warn(
      `${file.name}: the sheet ${quote(best[0].sheet)} is read, and not ${quoteAll(others)}. --sheet chooses.`,
    );
  return best[0];
}

/** By its name, in any letter case, or else by its number from 1. */
function findSheet(sheets: Sheet[], wanted: string): Sheet | undefined {
  const fold = (name: string): string => name.trim().normalize().toLowerCase();
  const named = sheets.find(({ sheet }) => fold(sheet) === fold(wanted));
  return named ?? (/^\d+$/.test(wanted) ? sheets[Number(wanted) - 1] : undefined);
}

function* linesOf(rows: Cell[][]): Generator<string> {
  const timed = new Set<number>();
  for (const row of rows)
    for (const [column, cell] of row.entries()) if (cell instanceof Date && tidyTime(cell) % DAY) timed.add(column);
  // A sheet of one column may be CSV that was opened with the wrong separator, and is then read as that CSV.
  const needsQuotes = rows.some((row) => row.length > 1) ? /^"|[\t\n\r]/ : /[\t\n\r]/;
  const text = (cell: Cell, column: number): string => {
    const written = cell instanceof Date ? spellTime(tidyTime(cell), timed.has(column)) : String(cell ?? '');
    return needsQuotes.test(written) ? `"${written.replaceAll('"', '""')}"` : written;
  };
  for (let from = 0; from < rows.length; from += 1000) {
    yield rows
      .slice(from, from + 1000)
      .map((row) => `${row.map(text).join('\t')}\n`)
      .join('');
  }
}

/** A time is stored as a rounded fraction of a day, and 00:59:59.999 would fall in the wrong hour. */
function tidyTime(date: Date): number {
  const second = Math.round(date.getTime() / 1000) * 1000;
  return Math.abs(date.getTime() - second) < 50 ? second : Math.round(date.getTime() / 10) * 10;
}

function spellTime(time: number, withClock: boolean): string {
  if (Number.isNaN(time)) return '';
  const [date, clock] = new Date(time)
    .toISOString()
    .replace(/(\.000)?Z/, '')
    .split('T');
  if (EPOCHS.includes(time - DAY)) return '24:00:00';
  if (EPOCHS.includes(Math.floor(time / DAY) * DAY)) return clock;
  return withClock ? `${date} ${clock}` : date;
}
