// Errors as sums, which partitions can add up.
import { sum } from 'headrace/ml';
import type { Metrics } from 'headrace/pipeline';
import type { Case } from './cases.ts';

export interface Errors {
  /** The sum of the series' MASE, and the number of series that have one. */
  mase: number;
  series: number;
  absolute: number;
  squared: number;
  rows: number;
  /** By step ahead: the sum of the scaled absolute errors, and their number. */
  scaledByStep: number[];
  rowsByStep: number[];
}

export function noErrors(horizon: number): Errors {
  const zeros = (): number[] => Array(horizon).fill(0);
  return { mase: 0, series: 0, absolute: 0, squared: 0, rows: 0, scaledByStep: zeros(), rowsByStep: zeros() };
}

/** Adds one series' errors, with a forecast for each of its cases. It answers with the series' MASE, or NaN. */
export function addSeries(errors: Errors, cases: Case[], forecasts: Float64Array[]): number {
  let [scaled, scaledRows] = [0, 0];
  for (const [at, { actual, scale }] of cases.entries()) {
    for (let step = 0; step < actual.length; step++) {
      const error = Math.abs(actual[step] - forecasts[at][step]);
      if (Number.isNaN(actual[step])) continue;
      errors.absolute += error;
      errors.squared += error * error;
      errors.rows++;
      if (Number.isNaN(scale)) continue;
      errors.scaledByStep[step] += error / scale;
      errors.rowsByStep[step]++;
      scaled += error / scale;
      scaledRows++;
    }
  }
  if (scaledRows === 0) return Number.NaN;
  errors.mase += scaled / scaledRows;
  errors.series++;
  return scaled / scaledRows;
}

export function sumErrors(parts: Errors[]): Errors {
  const total = (key: 'mase' | 'series' | 'absolute' | 'squared' | 'rows'): number =>
    sum(parts.map((part) => part[key]));
  const byStep = (key: 'scaledByStep' | 'rowsByStep'): number[] =>
    parts[0][key].map((_, step) => sum(parts.map((part) => part[key][step])));
  return {
    mase: total('mase'),
    series: total('series'),
    absolute: total('absolute'),
    squared: total('squared'),
    rows: total('rows'),
    scaledByStep: byStep('scaledByStep'),
    rowsByStep: byStep('rowsByStep'),
  };
}

export function scoresOf({ mase, series, absolute, squared, rows }: Errors): Metrics[string] {
  return { mase: mase / series, mae: absolute / rows, rmse: Math.sqrt(squared / rows) };
}
