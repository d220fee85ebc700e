// The effects of the known columns on one series, which its own models take out before and put back after.
import { createMatrix, fitRidge, mean, predictRidge } from 'headrace/ml';
import type { Series } from '../panel.ts';
import { lowestOf } from './history.ts';
import type { Setup } from './setup.ts';

export interface KnownEffects {
  /** The history as it would have been with every known column at its mean. */
  adjusted: Float64Array;
  /** Puts the effects of the steps ahead on a forecast of the adjusted history. */
  restore(forecast: Float64Array): Float64Array;
}

/** A column with more texts than this is left to the trees. */
const MOST_CATEGORIES = 12;
const ROWS_PER_COLUMN = 5;

/**
 * Regresses the history's changes on those of the known columns, on the log scale where it is positive. Changes leave
 * the trend and the season out of it. The effects are shrunk by how much of the fit is chance.
 */
export function knownEffectsOf(history: Float64Array, series: Series, setup: Setup, steps: number): KnownEffects {
  const none = { adjusted: history, restore: (forecast: Float64Array): Float64Array => forecast };
  const columns = columnsOf(series, setup, history.length, steps);
  const rows = history.length - 1;
  if (columns.length === 0 || rows < ROWS_PER_COLUMN * (columns.length + 1)) return none;
  const multiplies = lowestOf(history) > 0;
  const values = multiplies ? history.map(Math.log) : history;
  const lags = [1, ...setup.seasons.short].filter(
    (lag) => history.length - lag >= ROWS_PER_COLUMN * (columns.length + 1),
  );
  const [{ weights }] = lags.map((lag) => regress(values, columns, lag)).sort((a, b) => a.unexplained - b.unexplained);

  const effects = new Float64Array(history.length + steps);
  for (const [at, column] of columns.entries())
    for (let step = 0; step < effects.length; step++) effects[step] += weights[at] * column[step];
  const moved = (value: number, effect: number): number => (multiplies ? value * Math.exp(effect) : value + effect);
  return {
    adjusted: history.map((value, at) => moved(value, -effects[at])),
    restore: (forecast) => forecast.map((value, ahead) => moved(value, effects[history.length + ahead])),
  };
}

function regress(
  values: Float64Array,
  columns: Float64Array[],
  lag: number,
): { weights: Float64Array; unexplained: number } {
  const x = createMatrix(values.length - lag, columns.length);
  const y = values.subarray(lag).map((value, row) => value - values[row]);
  for (const [at, column] of columns.entries())
    for (let row = 0; row < x.rows; row++) x.values[row * x.columns + at] = column[row + lag] - column[row];
  const line = fitRidge(x, y, 0.01 * x.rows);
  const centre = mean(y);
  const total = mean(y.map((change) => (change - centre) ** 2));
  const left = mean(predictRidge(line, x).map((fitted, row) => (y[row] - fitted) ** 2));
  const unexplained = (left * x.rows) / (x.rows - x.columns - 1);
  const evidence = ((total - left) * x.rows) / x.columns / unexplained;
  // Neighbouring changes share a value, so chance explains about twice as much as among independent rows.
  const kept = evidence > 2 ? 1 - 2 / evidence : 0;
  return { weights: line.weights.map((weight) => weight * kept), unexplained };
}

/**
 * The columns that vary, over the history and the steps ahead, as distances from their means. A text is a column of its
 * own. An unknown value is the mean, and a future one is cut to twice the history's reach.
 */
function columnsOf({ known, values }: Series, setup: Setup, length: number, steps: number): Float64Array[] {
  const from = values.length - length;
  return known.flatMap((given, at) => {
    const column = new Float64Array(length + steps).fill(Number.NaN);
    column.set(given.subarray(from, from + column.length));
    const { categories } = setup.known[at];
    if (categories && categories.length > MOST_CATEGORIES) return [];
    const isCode = (code: number): Float64Array =>
      column.map((value) => (Number.isNaN(value) ? value : Number(value === code)));
    return (categories?.map((_, code) => isCode(code)).slice(1) ?? [column]).flatMap((one) => {
      const centre = mean(one.subarray(0, length));
      const distances = one.map((value) => value - centre || 0);
      const reach = distances.subarray(0, length).reduce((most, distance) => Math.max(most, Math.abs(distance)), 0);
      return reach > 1e-9 * Math.abs(centre)
        ? [distances.map((distance) => Math.max(-2 * reach, Math.min(2 * reach, distance)))]
        : [];
    });
  });
}
