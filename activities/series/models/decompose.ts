// Classical decomposition, in which each season's effects are shrunk by how much of them is noise.
import { mean } from 'headrace/ml';

export interface Season {
  period: number;
  /** By a step's place in the history, modulo the period: a factor where the seasons multiply, and else a term. */
  effects: Float64Array;
  /** The variance of the raw effects over what noise alone would give. About 1 means that there is no season. */
  evidence: number;
}

export interface Decomposition {
  multiplies: boolean;
  seasons: Season[];
  /** The values without their seasons. */
  adjusted: Float64Array;
}

/** From this length on, neighbouring steps of a season share a smooth part, which is estimated apart from their own. */
const LONG_PERIOD = 50;
/** A factor near zero would blow up the values that it divides. */
const LEAST_FACTOR = 0.02;

/** The fewest values that show a season: one cycle, and enough of the next to tell whether it repeats. */
export function lengthToShow(period: number): number {
  return period + Math.min(period, Math.max(4, Math.ceil(period / 3)));
}

/** Takes out each of the ascending periods that the history is long enough to show. Seasons may multiply only if no value is negative. */
export function decompose(values: Float64Array, periods: number[], multiplies: boolean): Decomposition {
  const adjusted = values.slice();
  const seasons: Season[] = [];
  for (const period of periods) {
    if (period < 2 || values.length < lengthToShow(period)) continue;
    const season = seasonOf(adjusted, period, multiplies);
    takeOut(season, adjusted, multiplies);
    seasons.push(season);
  }
  return { multiplies, seasons, adjusted };
}

/** Takes a season out of a history, in place. */
export function takeOut({ period, effects }: Season, values: Float64Array, multiplies: boolean): void {
  for (let at = 0, place = 0; at < values.length; at++) {
    values[at] = multiplies ? values[at] / effects[place] : values[at] - effects[place];
    if (++place === period) place = 0;
  }
}

/** Puts the seasons back on a forecast of the adjusted values, in place. */
export function recompose({ multiplies, seasons, adjusted }: Decomposition, forecast: Float64Array): Float64Array {
  for (const { period, effects } of seasons) {
    for (let step = 0; step < forecast.length; step++) {
      const effect = effects[(adjusted.length + step) % period];
      forecast[step] = multiplies ? forecast[step] * effect : forecast[step] + effect;
    }
  }
  return forecast;
}

function seasonOf(values: Float64Array, period: number, multiplies: boolean): Season {
  const trend = movingAverage(values, period, multiplies);
  const deviations = new Float64Array(values.length);
  for (let at = 0; at < values.length; at++) {
    if (!multiplies) deviations[at] = values[at] - trend[at];
    else if (trend[at] > 0) deviations[at] = values[at] / trend[at] - 1;
  }
  const smooth = period >= LONG_PERIOD ? movingAverage(deviations, Math.round(period / 12)) : undefined;
  const bands = smooth ? [smooth, deviations.map((deviation, at) => deviation - smooth[at])] : [deviations];
  const effects = new Float64Array(period).fill(multiplies ? 1 : 0);
  let evidence = 0;
  for (const band of bands) {
    const profile = profileOf(band, period);
    const kept = Math.max(0, 1 - 1 / profile.evidence);
    for (let place = 0; place < period; place++) effects[place] += kept * profile.means[place];
    evidence = Math.max(evidence, profile.evidence);
  }
  return { period, effects: multiplies ? effects.map((factor) => Math.max(LEAST_FACTOR, factor)) : effects, evidence };
}

/** The centred mean deviation at each place of the period, in which later cycles count for more. */
function profileOf(deviations: Float64Array, period: number): { means: Float64Array; evidence: number } {
  const { length } = deviations;
  const means = new Float64Array(period);
  const decay = period < LONG_PERIOD ? 0.8 : 0.87;
  let [spread, freedom, uncertainty] = [0, 0, 0];
  for (let back = 1; back <= period; back++) {
    let [total, squares, weights, squaredWeights] = [0, 0, 0, 0];
    for (let at = length - back, weight = 1; at >= 0; at -= period, weight *= decay) {
      total += weight * deviations[at];
      squares += weight * deviations[at] ** 2;
      weights += weight;
      squaredWeights += weight * weight;
    }
    means[(length - back) % period] = total / weights;
    spread += Math.max(0, squares - total ** 2 / weights);
    freedom += weights - squaredWeights / weights;
    uncertainty += squaredWeights / weights ** 2;
  }
  // The variance that the means would have without a season, from the spread of the cycles around them.
  const noise = (spread / freedom) * uncertainty;
  const centre = mean(means);
  let signal = 0;
  for (let place = 0; place < period; place++) {
    means[place] -= centre;
    signal += means[place] ** 2;
  }
  return { means, evidence: signal > 0 ? ((signal / noise) * period) / (period - 1) : 0 };
}

/**
 * The centred mean over `width` steps. Near the ends, where it does not fit, it goes on along its last slope. A mean that
 * `isDivisor` falls there by half at most, since one near zero would make huge ratios.
 */
function movingAverage(values: Float64Array, width: number, isDivisor = false): Float64Array {
  const { length } = values;
  const sums = new Float64Array(length + 1);
  for (let at = 0; at < length; at++) sums[at + 1] = sums[at] + values[at];
  const half = Math.floor(width / 2);
  const [first, last] = [half, length - 1 - half];
  const averages = new Float64Array(length);
  for (let at = first; at <= last; at++) {
    const ends = width % 2 === 0 ? (values[at - half] + values[at + half]) / 2 : 0;
    averages[at] = (sums[at + half + 1] - sums[at - half] - ends) / width;
  }
  const run = Math.max(1, Math.min(width, last - first));
  const [slopeBefore, slopeAfter] = [averages[first + run] - averages[first], averages[last] - averages[last - run]];
  const extended = (from: number, change: number): number =>
    isDivisor ? Math.max(from / 2, from + change) : from + change;
  for (let step = 1; step <= half; step++) {
    averages[first - step] = extended(averages[first], (-slopeBefore * step) / run);
    averages[last + step] = extended(averages[last], (slopeAfter * step) / run);
  }
  return averages;
}
