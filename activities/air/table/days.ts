import { createMatrix, type Matrix, mean } from 'headrace/ml';
import { defineFormat } from 'headrace/pipeline';
import { LEVEL_COLUMNS, levelAt } from './columns.ts';

/** What is known at one day's cutoff, and the mean of the day after. */
export interface Day {
  /** The day that is forecast. */
  target: number;
  /** µg/m³, over the 24 hours before the cutoff. */
  today: number;
  /** The latest valid hour of those. */
  lastHour: number;
  /** NaN where the day is not whole. */
  actual: number;
  columns: number[];
  hasWeather: boolean;
  pixels?: Uint8Array;
}

export const DAYS = defineFormat<Day[]>('air-days', 2, {
  1: (days: Day[]) => days.map((day) => ({ ...day, lastHour: levelAt(day, LEVEL_COLUMNS.lastHour) })),
});

export const logChange = ({ actual, today }: Day): number => Math.log(actual / today);

export function matrixOf(rows: number[][]): Matrix {
  const matrix = createMatrix(rows.length, rows[0]?.length ?? 0);
  for (const [row, values] of rows.entries()) matrix.values.set(values, row * matrix.columns);
  return matrix;
}

export interface ColumnScale {
  mean: number;
  deviation: number;
}

export function scalesOf(days: Day[]): ColumnScale[] {
  return days[0].columns.map((_, column) => {
    const centre = mean(days.map((day) => day.columns[column])) || 0;
    return { mean: centre, deviation: Math.sqrt(mean(days.map((day) => (day.columns[column] - centre) ** 2))) || 1 };
  });
}

/** A missing value becomes the mean. */
export function standardise({ columns }: Day, scales: ColumnScale[]): number[] {
  return scales.map((scale, column) => (columns[column] - scale.mean) / scale.deviation || 0);
}
