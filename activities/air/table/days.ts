import { createMatrix, type Matrix } from '../../../lib/ml/matrix.ts';
import { defineFormat } from '../../../lib/store/format.ts';

/** What is known at one day's cutoff, and the mean of the day after. */
export interface Day {
  /** The day that is forecast. */
  target: number;
  /** µg/m³, over the 24 hours before the cutoff. */
  today: number;
  /** NaN where the day is not whole. */
  actual: number;
  columns: number[];
  hasWeather: boolean;
  pixels?: Uint8Array;
}

export const DAYS = defineFormat<Day[]>('air-days', 1);

export const logChange = ({ actual, today }: Day): number => Math.log(actual / today);

export function matrixOf(rows: number[][]): Matrix {
  const matrix = createMatrix(rows.length, rows[0]?.length ?? 0);
  for (const [row, values] of rows.entries()) matrix.values.set(values, row * matrix.columns);
  return matrix;
}
