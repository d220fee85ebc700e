// A vector in one cell, as JSON, Python, NumPy, PyTorch, R or PostgreSQL prints it.
import { quote } from 'headrace/read';

/** The brackets with what they hold, inside any wrapper such as `array(…, dtype=float32)`. */
const BRACKETED = /^(?:[\w.]+\(\s*)?\[+([^[\]]*)\]+(?:\s*,[^[\]]*)?\)?$|^c?\((.*,.*)\)$|^\{([^{}]*)\}$/s;
const SCALAR_TYPE = /(?:np|numpy)\.\w+\(([^()]*)\)/g;
const NUMBER = /^[-+]?((\d+\.?\d*|\.\d+)(e[-+]?\d+)?|nan|inf(inity)?|null|none|\.\.\.)$/i;
/** With no brackets, so many numbers with spaces or commas between them are a list too. */
const FEWEST_BARE = 4;

/** The items of a list, as written. Undefined where the cell is no list. */
export function itemsOf(cell: string): string[] | undefined {
  const parts = BRACKETED.exec(
    cell.includes('.float') || cell.includes('.int') ? cell.replace(SCALAR_TYPE, '$1') : cell,
  );
  const items = (parts?.[1] ?? parts?.[2] ?? parts?.[3] ?? cell)
    .trim()
    .replace(/,$/, '')
    .split(/\s*,\s*|\s+/);
  const head = items.slice(0, 8);
  const numbers = head.filter((item) => NUMBER.test(item)).length;
  if (parts) return numbers > head.length / 2 ? items : undefined;
  return numbers === head.length && items.length >= FEWEST_BARE && cell.includes('.') ? items : undefined;
}

/** Why a list cannot be read, as the end of a sentence about its row; or else its values. */
export function readList(cell: string): number[] | string {
  const items = itemsOf(cell);
  if (!items) return `has ${quote(cell)} where a list of numbers should be. Remove the row, or fill the list in.`;
  if (items.includes('...'))
    return 'has a list that was cut short with "..." when it was printed. Save it with tolist(), or as Parquet or .npy.';
  const values = items.map((item) => (item ? Number(item) : Number.NaN));
  const at = values.findIndex(Number.isNaN);
  return at < 0 ? values : notANumber(items[at], at);
}

export function notANumber(cell: string, at: number): string {
  if (/^\[[-\d.]/.test(cell))
    return `has a list that its own commas cut apart, at ${quote(cell)}. Put the list in quotes.`;
  return `has ${/^nan$/i.test(cell) ? 'NaN' : `${quote(cell)}, which is no number,`} at position ${at + 1}. Remove the row, or fill the value in.`;
}
