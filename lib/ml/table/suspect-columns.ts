// Finds the columns that a model should not learn from.
import { createRandom, shuffleFront } from '../random.ts';
import { countValues, type TableColumn, type TableRow, type Value, valuesOf } from './columns.ts';

/** With fewer rows, a column's values may all differ, or follow the target, by chance. */
const FEWEST_ROWS = 20;
const ID_NAME = /(^|[^a-z])(id|key|uuid|guid|index|idx|row ?(names?|number))([^a-z]|$)|^(#|no\.?|nr\.?|unnamed.*)$/i;
const TIME_NAME = /year|month|week|day|date|hour|time|period|(^|[^a-z])age/i;
/** The share of the target's variation that a column may leave unexplained, and still give the target away. */
const MOST_LEFT = { classes: 0.02, numbers: 0.1 };

/**
 * The names of the columns that only identify a row: text with a new value in nearly every row, and whole numbers that
 * count the rows or are named like an id.
 */
export function findIdColumns(rows: TableRow[], columns: TableColumn[]): string[] {
  return columns.filter((column) => isId(valuesOf(rows, column.name), column)).map(({ name }) => name);
}

function isId(all: Value[], { name, kind }: TableColumn): boolean {
  const values = all.filter((value) => value !== null);
  const distinct = new Set(values).size;
  if (kind === 'date' || distinct < 0.95 * values.length || 2 * values.length <= all.length) return false;
  if (kind === 'number' && !values.every(Number.isInteger)) return false;
  if (ID_NAME.test(name.replace(/([a-z])([A-Z])/g, '$1 $2'))) return true;
  if (kind === 'text') return true;
  const sorted = Float64Array.from(values as number[]).sort();
  const counts = distinct === values.length && sorted[sorted.length - 1] - sorted[0] < 2 * values.length;
  return counts && values.length >= FEWEST_ROWS && !TIME_NAME.test(name);
}

/**
 * The names of the columns that each predict the target almost perfectly on their own. Such a column is often recorded
 * after the outcome, and will not be known when a prediction is needed.
 *
 *     findLeakingColumns(rows, inputs, { name: 'survived', task: 'classes' }); // ['alive']
 */
export function findLeakingColumns(
  rows: TableRow[],
  columns: TableColumn[],
  target: { name: string; task: 'numbers' | 'classes' },
): string[] {
  const actual = valuesOf(rows, target.name);
  // Shuffled, since the file itself may be sorted by the target.
  const shuffled = [...actual.keys()].filter((row) => actual[row] !== null);
  shuffleFront(shuffled, shuffled.length, createRandom(0));
  if (shuffled.length < FEWEST_ROWS) return [];

  const gap = (a: number, b: number): number =>
    target.task === 'classes' ? Number(actual[a] !== actual[b]) : Math.abs(Number(actual[a]) - Number(actual[b]));
  /** How much the target changes from row to row, in this order. */
  const variation = (order: number[]): number =>
    order.reduce((total, row, at) => total + (at > 0 ? gap(order[at - 1], row) : 0), 0);
  const least = variation(sortedBy(shuffled, actual));
  const byChance = variation(shuffled);
  if (byChance <= 4 * least) return [];

  const leaks = ({ name, kind }: TableColumn): boolean => {
    const values = valuesOf(rows, name);
    const order = sortedBy(shuffled, values);
    const allowed = MOST_LEFT[target.task] * (byChance - least);
    // Sorted by a column that gives it away, the target changes about as little as when it is sorted itself.
    if (kind !== 'text' && variation(order) - least <= allowed) return true;
    // Categories have no order, so only the changes among rows with the same value count.
    const ties = order.length - countValues(order.map((row) => values[row])).size;
    const amongTies = order.reduce(
      (total, row, at) => total + (at > 0 && values[order[at - 1]] === values[row] ? gap(order[at - 1], row) : 0),
      0,
    );
    return ties >= 0.75 * order.length && amongTies <= allowed;
  };
  return columns.filter((column) => column.name !== target.name && leaks(column)).map(({ name }) => name);
}

/** The rows in the order of their values, with the missing ones last. */
function sortedBy(rows: number[], values: Value[]): number[] {
  return rows.toSorted((a, b) => {
    const [first, second] = [values[a], values[b]];
    if (first === second) return 0;
    return first === null || (second !== null && first > second) ? 1 : -1;
  });
}
