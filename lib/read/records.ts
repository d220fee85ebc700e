import { InputError } from '../errors.ts';
import { MAX_ROW_LENGTH } from './limits.ts';

export interface TextRecord {
  /** The line on which the record starts, from 1. */
  line: number;
  /** Trimmed, without the empty cells at the end. */
  cells: string[];
  /** The number of cells as written. */
  width: number;
}

const COMMENT = /^\s*#(\s|#|$)/;

/**
 * Splits text with LF line ends into records. A CSV library's lenient mode would let an unclosed quote swallow the
 * rows after it; this accepts stray quotes only where no separator or line end hangs on them.
 */
export class RecordSplitter {
  readonly #file: string;
  readonly #separator: string;
  #line = 0;
  #rest = '';
  #open: { line: number; text: string } | undefined;

  constructor(file: string, separator: string) {
    this.#file = file;
    this.#separator = separator;
  }

  *write(text: string): Generator<TextRecord> {
    const lines = (this.#rest + text).split('\n');
    this.#rest = lines.pop() ?? '';
    for (const line of lines) {
      const record = this.#take(line);
      if (record) yield record;
    }
    this.#checkLength(this.#rest, this.#line + 1);
  }

  *end(): Generator<TextRecord> {
    // DOS programs end a file with Ctrl-Z.
    if (this.#rest && this.#rest !== '\x1a') yield* this.write('\n');
    if (this.#open) throw this.#unclosed(this.#open.line);
  }

  #take(next: string): TextRecord | undefined {
    this.#line += 1;
    const open = this.#open;
    const line = open?.line ?? this.#line;
    const text = open ? `${open.text}\n${next}` : next;
    if (open && text.length > MAX_ROW_LENGTH) throw this.#unclosed(line);
    this.#checkLength(text, line);

    const staysOpen = open && !next.replaceAll('""', '').includes('"');
    let cells = staysOpen ? 'open' : splitCells(text, this.#separator);
    if (typeof cells === 'string' && COMMENT.test(text)) cells = [text.trim()];
    if (cells === 'broken') throw this.#unclosed(line);
    this.#open = typeof cells === 'string' ? { line, text } : undefined;
    if (typeof cells === 'string') return undefined;

    const width = cells.length;
    while (cells.at(-1) === '') cells.pop();
    return { line, cells, width };
  }

  #checkLength(text: string, line: number): void {
    if (text.length <= MAX_ROW_LENGTH) return;
    throw new InputError(
      `the line is longer than ${MAX_ROW_LENGTH.toLocaleString('en')} characters. Save the table with one row a line.`,
      { file: this.#file, line },
    );
  }

  #unclosed(line: number): InputError {
    return new InputError('a quote (") opens a cell and is not closed at its end. Close the quote, or remove it.', {
      file: this.#file,
      line,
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

function splitCells(text: string, separator: string): string[] | 'open' | 'broken' {
  if (!text.includes('"')) return text.split(separator).map((cell) => cell.trim());
  const cellEnd = (from: number): number => {
    const end = text.indexOf(separator, from);
    return end < 0 ? text.length : end;
  };
  const cells: string[] = [];
  for (let start = 0, end = 0; start <= text.length; start = end + 1) {
    end = cellEnd(start);
    const plain = text.slice(start, end).trim();
    if (!plain.startsWith('"')) {
      cells.push(plain);
      continue;
    }
    const opening = text.indexOf('"', start);
    let closing = text.indexOf('"', opening + 1);
    while (closing >= 0 && text[closing + 1] === '"') closing = text.indexOf('"', closing + 2);
    if (closing < 0) return 'open';
    end = cellEnd(closing);
    const quoted = text.slice(opening + 1, closing);
    if (text.slice(closing + 1, end).trim() === '') cells.push(quoted.replaceAll('""', '"').trim());
    else if (quoted.includes(separator) || quoted.includes('\n')) return 'broken';
    else cells.push(plain);
  }
  return cells;
}
