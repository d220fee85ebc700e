import { quote } from '../wording.ts';
import type { Column } from './columns.ts';
import { readAmount, withoutCurrency } from './dataset-cells.ts';
import { type DecimalMark, decimalMarkOf, readNumber } from './number-spelling.ts';
import { type Relation, Unsettled } from './relation.ts';
import type { Source } from './source.ts';

/** How `table.number` reads a column. */
export interface NumberOptions {
  /** Whether the column holds counts, which settles a cell such as `1.234`. */
  whole?: boolean;
  /** Whether a number may have a currency sign or a percent sign. `12%` is 0.12. */
  amounts?: boolean;
  /** Reads a filled cell that is no number. */
  otherwise?: (cell: string) => number | undefined;
}

const NUMERIC_TYPE = /^(U?(TINY|SMALL|BIG|HUGE)INT|U?INTEGER|DOUBLE|BOOLEAN|DECIMAL\(.*\))$/;
/** Numbers whose mark cannot be a thousands separator, or that have two marks. */
const TELLING = /^\s*[-+−]?(\d*[.,](\d\d?|\d{4,})|(0|\d{4,})[.,]\d+|\d+[.,' ]\d+[.,][\d.,]+)\s*$/;

/** Finding a file's mark reads all its sample, which a wide table must not do for each column. */
const marksOfFiles = new WeakMap<Source, DecimalMark | undefined>();

/** SQL for the column as a DOUBLE. DuckDB casts the usual spelling; the rest is read in JavaScript. */
export async function numberColumn(
  relation: Relation,
  column: Column,
  { whole, amounts, otherwise }: NumberOptions = {},
): Promise<string> {
  if (NUMERIC_TYPE.test(column.type)) return `(CASE WHEN isfinite(${column.id}::DOUBLE) THEN ${column.id}::DOUBLE END)`;
  // A FLOAT goes through text too, so that 40.765 stays 40.765.
  const cell = `${column.id}::VARCHAR`;
  const bare = (text: string): string => (amounts ? withoutCurrency(text.trim()) : text);
  const sample = relation.sample(column).map(bare);
  let mark = decimalMarkOf(sample);

  async function settle(ambiguous: string): Promise<void> {
    if (relation.source.hasDecimalPoints && ambiguous.includes('.')) mark ??= '.';
    mark ??= decimalMarkOf(await relation.search(column, TELLING)) ?? markOfFile(relation.source);
    // In a column of whole numbers, a mark before three digits can only separate thousands.
    if (whole || (amounts && groupsThousands(relation.sample(column)))) mark ??= ambiguous.includes('.') ? ',' : '.';
    if (mark || ambiguous.includes('.')) {
      mark ??= '.';
      return;
    }
    const values = readNumber(ambiguous);
    throw await relation.errorAtCell(
      column,
      ambiguous,
      `${quote(ambiguous)} in column ${quote(column.name)} could be ${values[',']} or ${values['.']}. ` +
        'Save the numbers with a decimal point and no thousands separators.',
    );
  }

  const ambiguous = sample.find(isAmbiguous);
  if (ambiguous && !mark) await settle(ambiguous);

  const read = relation.database.define((written) => {
    const text = bare(written);
    const values = amounts && text.endsWith('%') ? readAmount(text) : readNumber(text);
    if (!differ(values)) return values['.'] ?? values[','] ?? otherwise?.(written);
    if (!mark) throw new Unsettled(() => settle(text));
    return values[mark];
  });
  // Where commas are decimal, a point may separate thousands, so the cast must fail on it.
  const commas = (mark ?? markOfFile(relation.source)) === ',';
  const cast = relation.derive(
    `try_cast(${commas ? `replace(replace(${cell}, '.', '?'), ',', '.')` : cell} AS DOUBLE)`,
  );
  return `(CASE WHEN isfinite(${cast}) THEN ${cast} WHEN ${cell} IS NOT NULL THEN ${read}(${cell}) END)`;
}

/** `1,200` is no fraction with a dollar or a pound sign, nor beside `950` where no number of four digits lacks a mark. */
function groupsThousands(cells: string[]): boolean {
  const has = (pattern: RegExp): boolean => cells.some((cell) => pattern.test(cell));
  return has(/[$£] ?\d+,\d{3}/) || (has(/^\D*[1-9]\d\d\D*$/) && !has(/\d{4}/) && has(/^\D*\d[.,]\d{3}\D*$/));
}

function markOfFile(source: Source): DecimalMark | undefined {
  if (!marksOfFiles.has(source)) marksOfFiles.set(source, decimalMarkOf(source.sample.flat()));
  return marksOfFiles.get(source);
}

function isAmbiguous(cell: string): boolean {
  return differ(readNumber(cell));
}

function differ({ '.': point, ',': comma }: Record<DecimalMark, number | undefined>): boolean {
  return point !== undefined && comma !== undefined && point !== comma;
}
