import { InputError } from '../errors.ts';
import { knownNames, nameKey } from './columns.ts';
import { decode } from './encoding.ts';
import { EmptyFileError, NotATableError } from './format.ts';
import { MAX_COLUMNS } from './limits.ts';
import { isComment, RecordReader, type TextRecord } from './records.ts';
import type { LocalFile } from './unpack.ts';

/** Helps `readTables` to find the header. */
export interface TableOptions {
  /** Column names the caller knows; helps to find the header below titles or a preamble. */
  expect?: readonly string[];
  /** Whether a header may be mostly numbers, such as years, as long as it has one of the expected names or they are a run of dates. */
  numbersAsNames?: boolean;
  /** Column names for a file with no header line, given the first data row's cells; undefined = a header is required. */
  headerless?: (cells: string[]) => string[] | undefined;
  /** Sees each text file first, and answers with the table to read in its place, or with undefined to skip it. */
  prepare?: (file: LocalFile) => Promise<LocalFile | undefined>;
}

/** What the head of a text file shows of its table. */
export interface Layout {
  separator: string;
  names: string[];
  /** The cells of a row of units below the header. */
  units: string[];
  headerLine?: number;
  preamble: string[][];
  /** The number of records before the data, blank lines and the header included. */
  skip: number;
  /** The first data rows. */
  sample: string[][];
  /** Whether a quoted cell has more than one space before it. */
  paddedQuotes: boolean;
}

interface Split {
  separator: string;
  records: TextRecord[];
  /** What ended the split early. */
  fault?: InputError;
}

// On a tie the first wins: commas also stand in numbers and prose.
/** The separators that a delimited file may use. */
export const SEPARATORS = ['\t', ';', '|', ','];
const HEAD_RECORDS = 500;
const HEAD_CHARACTERS = 4e6;
const PIECE_CHARACTERS = 1 << 13;
/** Matches the first line by which Excel names a file's separator, such as `sep=;`. */
export const SEPARATOR_LINE = /^"?sep=(.)"?[,;\t ]*\n/i;
const UNIT =
  /^[([]?(°\s?\w?|deg\w*( ?\w)?|celsius|fahrenheit|kelvin|[CFK%]|[uµμm]g ?\/ ?m\^?[3³]|aqi|utc|lst|m|mm|ft|hpa|m\/s|km\/h)[)\]]?$/i;
const NUMBER_OR_DATE = /^[-+]?\d[\d\s.,:/TZ+-]*([AP]M)?$/;

export async function sniffLayout(file: LocalFile, options: TableOptions): Promise<Layout> {
  const { text, whole } = await readHead(file);
  refuseOtherText(text, file);
  const expected = new Set(options.expect?.map(nameKey));
  const declared = SEPARATOR_LINE.exec(text)?.[1];
  const present = declared ? [declared] : SEPARATORS.filter((separator) => text.includes(separator));
  const splits = (present.length > 0 ? present : [',']).map((separator) => split(file, text, whole, separator));
  const { separator, records, fault } = bestSplit(
    splits.map((own) => withHeaderSplit(own, file, expected)),
    expected,
  );

  const filled = records.slice(declared ? 1 : 0).filter((record) => record.cells.length > 0);
  const first = firstTableRecord(filled, expected);
  if (!first) throw fault ?? new EmptyFileError('the file has no rows. Export it again.', { file: file.name });
  const where = { file: file.name, line: first.line };
  const values = count(first.cells, isValue);
  const given = values > 0 && !isKnownHeader(first, expected) ? options.headerless?.(first.cells) : undefined;
  const isNamed = options.numbersAsNames
    ? knownNames(first.cells, expected) > 0 || isRunOfDates(first)
    : isKnownHeader(first, expected);
  if (!given && 2 * values >= count(first.cells, Boolean) && !isNamed) {
    throw new NotATableError('this line holds values, not column names. Add a header line above it.', where);
  }
  const named = given ?? first.cells;
  if (named.length > MAX_COLUMNS) {
    throw new InputError(`there are more than ${MAX_COLUMNS} columns. Export only those that are needed.`, where);
  }

  const [below, next] = filled.slice(filled.indexOf(first) + 1);
  const units = !given && next?.cells.some(isValue) && isUnitsRow(below) ? below : undefined;
  const skip = records.indexOf(units ?? first) + (given ? 0 : 1);
  const sample = records.slice(skip).filter((record) => record.cells.length > 0 && !isComment(record, named.length));
  if (sample.length === 0 && fault) throw fault;
  if (sample.length === 0 && whole && records.length < HEAD_RECORDS) {
    throw new EmptyFileError('there is a header but no rows below it. Export the file again, with its rows.', where);
  }
  return {
    separator,
    names: !given && hasRowNames(sample, first) ? ['', ...named] : named,
    units: units?.cells ?? [],
    headerLine: given ? undefined : first.line,
    preamble: filled.slice(0, filled.indexOf(first)).map((record) => record.cells),
    skip,
    sample: sample.map((record) => record.cells),
    paddedQuotes: (separator === '\t' ? / {2}"/ : /( {2}|\t ?)"/).test(text),
  };
}

/** Whether a label is followed by several different dates or years, and by no other numbers. */
function isRunOfDates({ cells }: TextRecord): boolean {
  const values = cells.filter(isValue);
  const isDate = (cell: string): boolean =>
    /^\d{4}[-/]\d\d?(\D|$)|^\d\d?[-/.]\d\d?[-/.]\d\d|^\d\d?[-/]\d{4}$/.test(cell);
  const isNextYear = (cell: string, at: number): boolean =>
    /^(19|20)\d\d$/.test(cell) && Number(cell) === Number(values[0]) + at;
  return !isValue(cells[0]) && new Set(values).size > 3 && (values.every(isDate) || values.every(isNextYear));
}

function isUnitsRow({ cells }: TextRecord): boolean {
  return !cells.some(isValue) && cells.some((cell) => UNIT.test(cell));
}

/** R's write.table numbers its rows, and gives that column no place in the header. */
function hasRowNames(rows: TextRecord[], header: TextRecord): boolean {
  const isNumbered = ({ width, cells }: TextRecord, row: number): boolean =>
    width === header.width + 1 && cells[0] === String(row + 1);
  return rows.length > 2 && rows.every(isNumbered) && rows.some(({ cells }) => cells.length > header.width);
}

/** The start of a text file. `whole` says that it is all of it. */
export async function readHead(file: LocalFile): Promise<{ text: string; whole: boolean }> {
  let text = '';
  let lines = 0;
  for await (const piece of decode(file)) {
    if (lines > HEAD_RECORDS || text.length > HEAD_CHARACTERS) return { text, whole: false };
    text += piece;
    lines += piece.split('\n').length - 1;
  }
  return { text, whole: true };
}

function refuseOtherText(text: string, file: LocalFile): void {
  const start = text.trimStart();
  const refuse = (cause: string): InputError => new NotATableError(cause, { file: file.name });
  if (!start) throw new EmptyFileError('the file is empty. Download or export it again.', { file: file.name });
  if (/^<(!doctype|!--|\?xml|html|head|body|table|error)/i.test(start)) {
    throw refuse('this is an HTML or XML page, not a table. Download the data itself, as CSV or Parquet.');
  }
  if (/^(\{\s*["}]|\[\s*[[{\]])/.test(start)) throw refuse('this is JSON, not a table. Export it as CSV or Parquet.');
  if (start.startsWith('version https://git-lfs')) throw refuse('this is a Git LFS pointer. Run `git lfs pull`.');
}

/** The first records of a text, as one separator divides it. */
export function split(file: LocalFile, text: string, whole: boolean, separator: string, maxLength?: number): Split {
  const reader = new RecordReader(file.name, separator, maxLength);
  const records: TextRecord[] = [];
  try {
    for (let at = 0; at < text.length; at += PIECE_CHARACTERS) {
      for (const record of reader.write(text.slice(at, at + PIECE_CHARACTERS))) {
        if (records.push(record) === HEAD_RECORDS) return { separator, records };
      }
    }
    if (whole) records.push(...reader.end());
    return { separator, records };
  } catch (fault) {
    if (!(fault instanceof InputError)) throw fault;
    return { separator, records, fault };
  }
}

/** A header that was typed as a comment, such as `% Year, Month` above tabs, may have another separator than its rows. */
function withHeaderSplit(candidate: Split, file: LocalFile, expected: Set<string>): Split {
  const { records, separator } = candidate;
  const firstRow = records.findIndex(({ cells }) => cells.length > 1 && cells.some(isValue));
  const at = records.slice(0, Math.max(0, firstRow)).findLastIndex(({ cells }) => cells.length > 0);
  if (records[at]?.cells.length !== 1) return candidate;
  const text = records[at].cells[0].replace(/^[#%]+\s*/, '');
  const header = SEPARATORS.filter((other) => other !== separator)
    .flatMap((other) => split(file, text, true, other).records)
    .find((record) => record.width === records[firstRow].width && isKnownHeader(record, expected));
  return header ? { ...candidate, records: records.with(at, { ...header, line: records[at].line }) } : candidate;
}

/** The split that shows the most known names, then the one with the most rows of one width. */
function bestSplit(splits: Split[], expected: Set<string>): Split {
  const scored = splits.map((candidate) => {
    const rows = candidate.records.filter((record) => record.cells.length > 1);
    return {
      candidate,
      known: Math.max(0, ...candidate.records.map((record) => namesIn(record, expected))),
      even: commonest(rows.map((record) => record.width)).times,
    };
  });
  return scored.reduce((best, next) => ((next.known - best.known || next.even - best.even) > 0 ? next : best))
    .candidate;
}

/** The header, or the first data row of a file that has none. Titles above it are narrower than the table. */
function firstTableRecord(records: TextRecord[], expected: Set<string>): TextRecord | undefined {
  const rows = records.filter((record) => !isComment(record, 2));
  const withValues = rows.filter((record) => record.cells.some(isValue));
  const usual = commonest((withValues.length > 0 ? withValues : rows).map((record) => record.cells.length)).value;
  const isWide = (record: TextRecord): boolean => 2 * record.cells.length > usual;

  const known = records.filter((record) => isWide(record) && isKnownHeader(record, expected));
  const rank = (record: TextRecord): number => namesIn(record, expected) - count(record.cells, isValue) / 1e4;
  if (known.length > 0) return known.reduce((best, next) => (rank(next) > rank(best) ? next : best));

  const wide = rows.filter(isWide);
  const data = wide.findIndex((record) => record.cells.length >= usual && record.cells.some(isValue));
  const above = wide.slice(0, Math.max(data, 0));
  return above.find((record) => record.cells.length >= usual) ?? wide[0];
}

/** A data row can hold a known name too, such as `PRCP` in a file of weather elements, but it holds more values. */
function isKnownHeader(record: TextRecord, expected: Set<string>): boolean {
  return namesIn(record, expected) > count(record.cells, isValue);
}

function namesIn(record: TextRecord, expected: Set<string>): number {
  return knownNames(
    record.cells.filter((cell) => !isValue(cell)),
    expected,
  );
}

function isValue(cell: string): boolean {
  return NUMBER_OR_DATE.test(cell);
}

function count(cells: string[], test: (cell: string) => boolean): number {
  return cells.filter(test).length;
}

/** The larger value wins a tie. */
function commonest(values: number[]): { value: number; times: number } {
  const tally = new Map<number, number>();
  for (const value of values) tally.set(value, (tally.get(value) ?? 0) + 1);
  const [value, times] = [...tally].sort((a, b) => b[1] - a[1] || b[0] - a[0])[0] ?? [0, 0];
  return { value, times };
}
