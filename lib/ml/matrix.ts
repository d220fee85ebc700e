export interface Matrix {
  rows: number;
  columns: number;
  /** rows × columns, row-major. NaN is a missing value. */
  values: Float32Array;
}

export function createMatrix(rows: number, columns: number): Matrix {
  return { rows, columns, values: new Float32Array(rows * columns) };
}
