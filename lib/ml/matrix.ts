import { concat } from './statistics.ts';

/** A table of numbers in one flat array: the value at (row, column) is `values[row * columns + column]`. */
export interface Matrix {
  rows: number;
  columns: number;
  /** rows × columns, row-major. NaN is a missing value. */
  values: Float32Array;
}

/** A matrix of zeros. */
export function createMatrix(rows: number, columns: number): Matrix {
  return { rows, columns, values: new Float32Array(rows * columns) };
}

/** A copy of the rows with these numbers, in that order. */
export function pickRows({ columns, values }: Matrix, rows: ArrayLike<number>): Matrix {
  const picked = createMatrix(rows.length, columns);
  const target = picked.values;
  for (let index = 0, to = 0; index < rows.length; index++) {
    for (let at = rows[index] * columns, end = at + columns; at < end; ) target[to++] = values[at++];
  }
  return picked;
}

/** A copy of `count` neighbouring columns, starting with column `first`. */
export function pickColumns({ rows, columns, values }: Matrix, first: number, count: number): Matrix {
  const picked = createMatrix(rows, count);
  const target = picked.values;
  for (let row = 0, to = 0; row < rows; row++) {
    for (let at = row * columns + first, end = at + count; at < end; ) target[to++] = values[at++];
  }
  return picked;
}

/** The rows of one or more matrices of the same width, one below the other. */
export function stackRows(parts: Matrix[]): Matrix {
  const values = concat(
    Float32Array,
    parts.map((part) => part.values),
  );
  return { rows: values.length / parts[0].columns, columns: parts[0].columns, values };
}

/** A copy whose rows are the matrix's columns. */
export function transpose({ rows, columns, values }: Matrix): Matrix {
  return {
    rows: columns,
    columns: rows,
    values: values.map((_, at) => values[(at % rows) * columns + Math.floor(at / rows)]),
  };
}

/** For each label from 0 to `count` − 1, the numbers of the rows that have it, in order. */
export function rowsByLabel(labels: Int32Array, count: number): number[][] {
  const rows = Array.from({ length: count }, (): number[] => []);
  for (let row = 0; row < labels.length; row++) rows[labels[row]].push(row);
  return rows;
}
