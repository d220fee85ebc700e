// The rows of a text file of vectors. A table of a thousand columns is too wide for a reader that works by column.
import { delimited, type LocalFile, parse, readLines, type TextRecord } from 'headrace/read';
import { itemsOf } from './lists.ts';

/** Enough for the most dimensions, at full precision. */
const MAX_ROW_LENGTH = 4_000_000;
const HEAD_ROWS = 60;
/** Enough for those rows, but where they are very long. */
const HEAD_CHARACTERS = 1 << 18;
export const SPACE = ' ';

export interface Head {
  separator: string;
  /** The first records that have any cell. */
  records: TextRecord[];
}

export function isNumber(cell: string): boolean {
  const values = parse.number(cell);
  return (values['.'] ?? values[',']) !== undefined || /^[-+]?(nan|inf(inity)?)$/i.test(cell);
}

export const numbersIn = (cells: string[]): number => cells.filter(isNumber).length;

/** The separator is the one that shows the most numbers in a row. */
export async function readHeadRows(file: LocalFile): Promise<Head> {
  const start = await delimited.readHead(file);
  const end = start.text.indexOf('\n', Math.max(HEAD_CHARACTERS, 3 * start.text.indexOf('\n'))) + 1;
  const [text, whole] = end > 0 ? [start.text.slice(0, end), false] : [start.text, start.whole];
  const declared = delimited.SEPARATOR_LINE.exec(text)?.[1];
  const separators = declared ? [declared] : delimited.SEPARATORS.filter((mark) => mark === ',' || text.includes(mark));
  const lines = text.split('\n').slice(0, whole ? undefined : -1);
  const candidates = [
    ...separators.map((separator) => delimited.split(file, text, whole, separator, MAX_ROW_LENGTH)),
    { separator: SPACE, records: lines.map((line, at) => splitAtSpaces(line, at + 1)), fault: undefined },
  ].map(({ separator, records, fault }) => {
    const filled = records.filter(({ cells }) => cells.length > 0).slice(0, HEAD_ROWS);
    const shown = filled
      .slice(-9)
      .map(({ cells }) => numbersIn(cells) + Math.max(0, ...cells.map((cell) => itemsOf(cell)?.length ?? 0)));
    return {
      separator,
      records: filled,
      fault,
      numbers: shown.sort((a, b) => a - b)[shown.length >> 1] ?? 0,
      width: filled.at(-1)?.cells.length ?? 0,
    };
  });
  // Spaces also stand between the words of a text and the items of a list, so they must show clearly more.
  const spaced = candidates.pop() as (typeof candidates)[0];
  const best = candidates.reduce((most, next) =>
    (next.numbers - most.numbers || next.width - most.width) > 0 ? next : most,
  );
  const isList = best.records.at(-1)?.cells.some((cell) => /[[({]/.test(cell) && itemsOf(cell));
  const isSpaced = best.width <= 1 ? spaced.numbers >= best.numbers : spaced.numbers > best.numbers + 1;
  if (isSpaced && !isList && !text.slice(0, 4096).includes('"[')) return spaced;
  if (best.fault && best.records.length < 2) throw best.fault;
  return best;
}

export async function* readRows(file: LocalFile, separator: string): AsyncGenerator<Iterable<TextRecord>> {
  if (separator !== SPACE) yield* delimited.readRecords(file, separator, MAX_ROW_LENGTH);
  else for await (const [text, line] of readLines(file, { trim: false })) yield [splitAtSpaces(text, line)];
}

/** GloVe's and word2vec's text knows no quotes, and a no-break space is a part of a word. */
function splitAtSpaces(text: string, line: number): TextRecord {
  const cells = text.split(/[ \t]+/).filter(Boolean);
  return { line, cells, width: cells.length };
}
