import { quote } from '../wording.ts';
import type { Column } from './columns.ts';
import { type DecimalMark, decimalMarkOf, readNumber } from './number-spelling.ts';
import { type Relation, Unsettled } from './relation.ts';

const NUMERIC_TYPE = /^(U?(TINY|SMALL|BIG|HUGE)INT|U?INTEGER|DOUBLE|BOOLEAN|DECIMAL\(.*\))$/;
/** Numbers whose mark cannot be a thousands separator, or that have two marks. */
const TELLING = /^\s*[-+−]?(\d*[.,](\d\d?|\d{4,})|(0|\d{4,})[.,]\d+|\d+[.,' ]\d+[.,][\d.,]+)\s*$/;

/**
 * SQL for the column as a finite DOUBLE. DuckDB casts the usual spelling; the rest is read in JavaScript.
 * `otherwise` reads a cell that is no plain number.
 */
export async function numberColumn(
  relation: Relation,
  column: Column,
  whole = false,
  otherwise?: (cell: string) => number | undefined,
): Promise<string> {
  if (NUMERIC_TYPE.test(column.type)) return `(CASE WHEN isfinite(${column.id}::DOUBLE) THEN ${column.id}::DOUBLE END)`;
  // A FLOAT goes through text too, so that 40.765 stays 40.765.
  const cell = `${column.id}::VARCHAR`;
  const sample = relation.sample(column);
  const markOfFile = (): DecimalMark | undefined => decimalMarkOf(relation.source.sample.flat());
  let mark = decimalMarkOf(sample);

  async function settle(ambiguous: string): Promise<void> {
    if (relation.source.hasDecimalPoints && ambiguous.includes('.')) mark ??= '.';
    mark ??= decimalMarkOf(await relation.search(column, TELLING)) ?? markOfFile();
    // In a column of whole numbers, a mark before three digits can only separate thousands.
    if (whole) mark ??= ambiguous.includes('.') ? ',' : '.';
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

  const read = relation.database.define((text) => {
    const values = readNumber(text);
    if (!isAmbiguous(text)) return values['.'] ?? values[','] ?? otherwise?.(text);
    if (!mark) throw new Unsettled(() => settle(text));
    return values[mark];
  });
  // Where commas are decimal, a point may separate thousands, so the cast must fail on it.
  const commas = (mark ?? markOfFile()) === ',';
  const cast = relation.derive(
    `try_cast(${commas ? `replace(replace(${cell}, '.', '?'), ',', '.')` : cell} AS DOUBLE)`,
  );
  return `(CASE WHEN isfinite(${cast}) THEN ${cast} WHEN ${cell} IS NOT NULL THEN ${read}(${cell}) END)`;
}

function isAmbiguous(cell: string): boolean {
  const { '.': point, ',': comma } = readNumber(cell);
  return point !== undefined && comma !== undefined && point !== comma;
}
