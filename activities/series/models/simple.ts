// The seasonal naive forecast, Theta, and the method for intermittent demand.
import { mean } from 'headrace/ml';
import { decompose, recompose } from './decompose.ts';
import { lastOf, lineThrough, lowestOf } from './history.ts';
import type { Seasons } from './setup.ts';

const THETA_ALPHAS = [0.05, 0.1, 0.15, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 1];
const DEMAND_ALPHAS = [0.1, 0.15, 0.2, 0.3];
/** The most steps that demand is summed over. */
const WIDEST_SUM = 24;

/** Repeats the last season, or the last value of a history that is shorter than one. */
export function forecastSeasonalNaive(history: Float64Array, season: number, steps: number): Float64Array {
  const cycle = lastOf(history, history.length >= season ? season : 1);
  return new Float64Array(steps).map((_, step) => cycle[step % cycle.length]);
}

/** Theta, as Hyndman and Billah (2003) put it: simple smoothing with half the history's slope, on the adjusted values. */
export function forecastTheta(history: Float64Array, seasons: Seasons, steps: number): Float64Array {
  const parts = decompose(history, [...seasons.short, ...seasons.long], lowestOf(history) > 0);
  const { adjusted } = parts;
  const { level, alpha } = bestSmoothing(adjusted, THETA_ALPHAS);
  const drift = adjusted.length > 3 ? lineThrough(adjusted).slope / 2 : 0;
  const lag = (1 - (1 - alpha) ** adjusted.length) / alpha;
  return recompose(
    parts,
    new Float64Array(steps).map((_, step) => level + drift * (step + lag)),
  );
}

/**
 * The mean demand per step, by Petropoulos and Kourentzes' (2015) aggregation: simple smoothing of the sums over 1, 2, 3
 * and more steps, up to the mean interval between demands, averaged.
 */
export function forecastIntermittent(history: Float64Array, steps: number): Float64Array {
  const demands = history.reduce((count, value) => count + Number(value !== 0), 0);
  const lastDemand = history.findLastIndex((value) => value !== 0);
  const interval = demands > 0 ? Math.min(WIDEST_SUM, Math.round((lastDemand + 1) / demands)) : 1;
  const rates = Array.from({ length: interval }, (_, at) => {
    const width = at + 1;
    const skipped = history.length % width;
    const means = new Float64Array((history.length - skipped) / width);
    for (let step = skipped; step < history.length; step++)
      means[Math.floor((step - skipped) / width)] += history[step] / width;
    return bestSmoothing(means, DEMAND_ALPHAS).level;
  });
  return new Float64Array(steps).fill(mean(rates));
}

/** Simple exponential smoothing, with whichever of `alphas` has the least squared error. */
function bestSmoothing(values: Float64Array, alphas: number[]): { alpha: number; level: number } {
  let best = { alpha: 1, level: values[values.length - 1], squares: Number.POSITIVE_INFINITY };
  for (const alpha of alphas) {
    let level = mean(values.subarray(0, Math.ceil(1 / alpha)));
    let squares = 0;
    for (let at = 0; at < values.length; at++) {
      const error = values[at] - level;
      squares += error * error;
      level += alpha * error;
    }
    if (squares < best.squares) best = { alpha, level, squares };
  }
  return best;
}
