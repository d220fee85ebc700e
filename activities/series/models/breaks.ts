// Parts of a history that would mislead the models: zeros before a launch, sales before a stop, and a late spike.
import type { Series } from '../panel.ts';
import { isIntermittent } from './history.ts';
import type { Setup } from './setup.ts';

/** The fewest zeros in a row that can be a break, and the fewest values that show a steady demand beside them. */
const FEWEST = { zeros: 8, steady: 6 };

/**
 * The series from its launch, where a steady demand follows only zeros. Where a steady demand has given way to zeros for
 * more than two short seasons, it is those zeros alone.
 */
export function sinceBreak(series: Series, { seasons }: Setup): Series {
  const { values } = series;
  const isDemand = (value: number): boolean => value !== 0 && !Number.isNaN(value);
  const [first, end] = [values.findIndex(isDemand), values.findLastIndex(isDemand) + 1];
  const demand = values.subarray(Math.max(0, first), end);
  if (demand.length < FEWEST.steady || isIntermittent(demand)) return series;
  const silence = values.subarray(end).filter((value) => value === 0).length;
  const hasStopped =
    silence > Math.max(FEWEST.zeros, 2 * (seasons.short[0] ?? 0)) && silence > 2 * longestZeros(demand);
  const from = hasStopped ? end : first >= FEWEST.zeros && first > 2 * longestZeros(demand) ? first : 0;
  const known = series.known.map((column) => column.subarray(from));
  return { ...series, start: series.start + from, values: values.subarray(from), known };
}

function longestZeros(values: Float64Array): number {
  let [longest, run] = [0, 0];
  for (const value of values) {
    run = value === 0 ? run + 1 : 0;
    longest = Math.max(longest, run);
  }
  return longest;
}

/**
 * Replaces each late spike in `past`, the series' values with their gaps filled, by the value of a season before. It
 * answers whether there was one. A spike is one value alone, which lies further outside the range of those before it
 * than that range is wide. A peak that came a year before too, or with a new value of a known column, is none.
 */
export function removeSpikes(past: Float64Array, { known }: Series, { seasons }: Setup): boolean {
  const lag = seasons.short[0] ?? 1;
  const window = Math.max(24, 2 * (seasons.short.at(-1) ?? 0));
  const first = Math.max(past.length - window, lag + 1, 12);
  let found = false;
  for (let at = first; at < past.length; at++) {
    // Most values are ruled out by their nearest neighbours alone.
    const near = rangeOf(past.subarray(Math.max(0, at - 24), at));
    if (!liesFarFrom(near, past[at])) continue;
    const before = past.subarray(Math.max(0, at - window), at);
    const yearAgo = seasons.long.flatMap((period) =>
      at > period ? [...past.subarray(Math.max(0, at - period - 7), Math.min(at, at - period + 8))] : [],
    );
    const range = rangeOf([...before, ...yearAgo]);
    if (!liesFarFrom(range, past[at]) || liesFarFrom(range, past[at + 1], 0.5) || isIntermittent(before)) continue;
    if (known.some((column) => liesFarFrom(rangeOf(column.subarray(at - before.length, at)), column[at], 0))) continue;
    past[at] = past[at - lag];
    found = true;
  }
  return found;
}

interface Range {
  low: number;
  high: number;
}

function rangeOf(values: Iterable<number>): Range {
  const range = { low: Number.POSITIVE_INFINITY, high: Number.NEGATIVE_INFINITY };
  for (const value of values) {
    if (value < range.low) range.low = value;
    if (value > range.high) range.high = value;
  }
  return range;
}

/** Whether a value lies outside a range by more than so many of its widths. */
function liesFarFrom({ low, high }: Range, value: number, widths = 1): boolean {
  return Math.max(value - high, low - value) > widths * (high - low);
}
