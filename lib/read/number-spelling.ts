/** The character before a number's decimals. */
export type DecimalMark = '.' | ',';

const WITH_POINT = /^[-+]?(\d+|[1-9]\d{0,2}(,\d{3})+|[1-9]\d?(,\d\d)+,\d{3}|(?=\.\d))(\.\d*)?(e[-+]?\d+)?$/i;
const WITH_COMMA = /^[-+]?(\d+|[1-9]\d{0,2}(\.\d{3})+|(?=,\d))(,\d*)?(e[-+]?\d+)?$/i;
const GROUPED_BY_SPACES = /^[-+]?\d{1,3}([\s'’]\d{3})+([.,]\d*)?$/;

/** The cell's value under each decimal mark. The two differ for cells such as `1,234`. */
export function readNumber(cell: string): Record<DecimalMark, number | undefined> {
  let text = cell
    .replace(/[！-～]/g, (wide) => wide.normalize('NFKC'))
    .trim()
    .replace(/^[−–]/, '-')
    // Ledgers write a negative number in brackets, or with the sign after it.
    .replace(/^\(([\d.,].*)\)$|^([\d.,].*)-$/, '-$1$2');
  if (GROUPED_BY_SPACES.test(text)) text = text.replace(/[\s'’]/g, '');
  return {
    '.': WITH_POINT.test(text) ? finite(text.replaceAll(',', '')) : undefined,
    ',': WITH_COMMA.test(text) ? finite(text.replaceAll('.', '').replace(',', '.')) : undefined,
  };
}

/** The mark shown by most of the cells that can be read in only one way. */
export function decimalMarkOf(cells: string[]): DecimalMark | undefined {
  let lead = 0;
  for (const cell of cells) {
    const values = readNumber(cell);
    lead += Number(values['.'] !== undefined) - Number(values[','] !== undefined);
  }
  if (lead === 0) return undefined;
  return lead > 0 ? '.' : ',';
}

function finite(text: string): number | undefined {
  const value = Number(text);
  return Number.isFinite(value) ? value : undefined;
}
