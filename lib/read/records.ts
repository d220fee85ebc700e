import { CsvError, type Options, parse } from 'csv-parse/sync';
import { InputError } from '../errors.ts';
import { decode } from './encoding.ts';
import { MAX_ROW_LENGTH } from './limits.ts';
import type { LocalFile } from './unpack.ts';

/** One record of a delimited file. */
export interface TextRecord {
  /** The line on which the record starts, from 1. */
  line: number;
  /** Trimmed, without the empty cells at the end. */
  cells: string[];
  /** The number of cells as written. */
  width: number;
}

const COMMENT = /^\s*#(\s|#|$)/;
const LINE_FEED = 0x0a;

/** A file's records, some at a time. A blank line is a record with no cells. */
export async function* readRecords(
  file: LocalFile,
  separator: string,
  maxLength = MAX_ROW_LENGTH,
): AsyncGenerator<Iterable<TextRecord>> {
  const reader = new RecordReader(file.name, separator, maxLength);
  for await (const piece of decode(file)) yield reader.write(piece);
  yield reader.end();
}

/**
 * Hands text with LF line ends to csv-parse, whole lines at a time. It goes on after a stray quote, which csv-parse
 * cannot, but only where no separator or line end hangs on that quote: else the rows after it would be swallowed.
 */
export class RecordReader {
  readonly #file: string;
  readonly #separator: string;
  readonly #maxLength: number;
  readonly #options: Options;
  /** The text that is not yet a whole record, and the line that it starts on. */
  #rest = '';
  #line = 1;

  constructor(file: string, separator: string, maxLength = MAX_ROW_LENGTH) {
    this.#file = file;
    this.#separator = separator;
    this.#maxLength = maxLength;
    this.#options = { delimiter: separator, record_delimiter: '\n', relax_column_count: true, relax_quotes: true };
  }

  *write(piece: string): Generator<TextRecord> {
    const text = this.#rest + piece;
    const end = text.lastIndexOf('\n') + 1;
    const open = yield* this.#parse(Buffer.from(text.slice(0, end)));
    this.#rest = open + text.slice(end);
    if (this.#rest.length > this.#maxLength) throw open ? this.#unclosed() : this.#tooLong();
  }

  *end(): Generator<TextRecord> {
    // DOS programs end a file with Ctrl-Z.
    if (this.#rest && this.#rest !== '\x1a') yield* this.write('\n');
    if (this.#rest.includes('"')) throw this.#unclosed();
  }

  /** Yields the records of some lines, and returns the text from a quote that is still open at their end. */
  *#parse(lines: Buffer): Generator<TextRecord, string> {
    for (let rest = lines; rest.length > 0; ) {
      const { records, bytes, fault } = this.#parseUntilFault(rest);
      yield* records;
      if (!fault) break;
      rest = rest.subarray(bytes);
      const line = rest.toString('utf8', 0, rest.indexOf(LINE_FEED));
      if (fault.code === 'CSV_QUOTE_NOT_CLOSED' && !COMMENT.test(line)) return rest.toString();
      yield this.#record(this.#withStrayQuotes(line), this.#line + 1);
      rest = rest.subarray(rest.indexOf(LINE_FEED) + 1);
    }
    return '';
  }

  #parseUntilFault(lines: Buffer): { records: TextRecord[]; bytes: number; fault?: CsvError } {
    const records: TextRecord[] = [];
    const firstLine = this.#line;
    let bytes = 0;
    try {
      parse(lines, {
        ...this.#options,
        // Trimming is slow, and is needed only to see what stands around a quote.
        trim: lines.includes('"'),
        on_record: (cells, info) => {
          if (info.bytes - bytes > this.#maxLength) throw this.#tooLong();
          bytes = info.bytes;
          records.push(this.#record(cells, firstLine + info.lines));
          return null;
        },
      });
      return { records, bytes };
    } catch (fault) {
      if (fault instanceof CsvError) return { records, bytes, fault };
      throw fault;
    }
  }

  /** The cells of one line that has text after a closing quote, such as `"Joe" Smith`. */
  #withStrayQuotes(line: string): string[] {
    if (COMMENT.test(line)) return [line];
    try {
      const [cells] = parse(line, { ...this.#options, ltrim: true });
      if (!cells.some((cell) => cell.startsWith('"') && cell.includes(this.#separator))) return cells;
    } catch (fault) {
      if (!(fault instanceof CsvError)) throw fault;
    }
    throw this.#unclosed();
  }

  #record(written: string[], nextLine: number): TextRecord {
    const cells = written.map((cell) => cell.trim());
    while (cells.at(-1) === '') cells.pop();
    const record = { line: this.#line, cells, width: written.length };
    this.#line = nextLine;
    return record;
  }

  #tooLong(): InputError {
    return new InputError(
      `the line is longer than ${this.#maxLength.toLocaleString('en')} characters. Save the table with one row a line.`,
      { file: this.#file, line: this.#line },
    );
  }

  #unclosed(): InputError {
    return new InputError('a quote (") opens a cell and is not closed at its end. Close the quote, or remove it.', {
      file: this.#file,
      line: this.#line,
    });
  }
}

/**
 * A `#` line or a Markdown fence. `#` also starts values such as `#12` and `#N/A`, so a full row counts as a comment
 * only with a space after it.
 */
export function isComment({ cells, width }: TextRecord, columns: number): boolean {
  const first = cells[0] ?? '';
  if (width === 1 && first.startsWith('```')) return true;
  return first.startsWith('#') && (width < columns || (first !== '#' && COMMENT.test(first)));
}
