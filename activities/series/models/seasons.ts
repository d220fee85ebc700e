// Finds the seasons that a set of series has.
import { mean, quantile } from 'headrace/ml';
import { type Grid, stepsPer } from '../grid.ts';
import { decompose, lengthToShow } from './decompose.ts';
import { fillGaps, lastOf, lineThrough, lowestOf, meanChange } from './history.ts';
import type { Seasons } from './setup.ts';

export interface Found {
  seasons: Seasons;
  /** The period for the baseline: the shortest season, or where there is none, the calendar's shortest cycle. */
  season: number;
}

/** A season counts if this share of the series show it clearly. Noise alone passes in one series of twenty, or fewer. */
const LEAST_SHARE = 0.12;
/** A year of this many steps or more is too long to follow as it changes. */
const LONG_YEAR = 25;
/** The longest period, off the calendar, that is looked for. */
const LONGEST_SEARCHED = 400;

/** Tests the calendar's cycles, and looks for another period where none of them holds. `given` periods are not tested. */
export function findSeasons(histories: Float64Array[], grid: Grid, given: number[]): Found {
  const { year } = stepsPer(grid);
  const hour = grid.unit === 'minute' && grid.count <= 15 && 60 % grid.count === 0 ? 60 / grid.count : undefined;
  const yearly = year && Math.round(year);
  const cycles = cyclesOf(grid);
  const series = histories.map((values) => fillGaps(values, 1)).filter((values) => meanChange(values, 1) > 0);

  const periods = given.filter((period) => period > 1);
  if (!given.includes(1)) {
    // Beside a given season, only the calendar's longer cycles are looked for.
    const candidates = cycles.filter(
      (cycle) => given.length === 0 || (given.length === 1 && cycles.includes(given[0]) && cycle > given[0]),
    );
    for (const cycle of candidates) if (shows(series, periods, cycle)) periods.push(cycle);
    if (periods.length === 0 && hour && shows(series, [], hour)) periods.push(hour);
    const searched = periods.length === 0 ? strongestPeriod(series) : undefined;
    if (searched && shows(series, [], searched)) periods.push(searched);
  }
  periods.sort((a, b) => a - b);
  const short = periods.filter((period) => period !== yearly || period < LONG_YEAR).slice(0, 2);
  const length = quantile(
    histories.map((values) => values.length),
    0.75,
  );
  return {
    seasons: { short, long: periods.filter((period) => !short.includes(period)) },
    season: given[0] ?? short[0] ?? cycles.slice(0, 1).find((cycle) => cycle < length) ?? 1,
  };
}

/** The steps of a day, a week and a year, ascending. Steps below a day leave the year to the calendar's features. */
export function cyclesOf(grid: Grid): number[] {
  const { day = 1, week = 1, year = 1 } = stepsPer(grid);
  return [...new Set([day, week, grid.unit === 'minute' ? 1 : Math.round(year)])].filter((period) => period > 1);
}

/** Whether enough series have the period, once the shorter ones are taken out. */
function shows(series: Float64Array[], shorter: number[], period: number): boolean {
  const long = series.filter((values) => values.length >= lengthToShow(period));
  const showing = long.filter((all) => {
    const values = lastOf(all, Math.max(240, 12 * period));
    const { evidence } = decompose(values, [...shorter, period], lowestOf(values) > 0).seasons[shorter.length];
    // Few cycles, or few places in a cycle, let noise reach further.
    return evidence > 1.5 + 3 / Math.sqrt(Math.min(period, 24) - 1) + (2 * period) / values.length;
  });
  return long.length >= series.length / 10 && showing.length > LEAST_SHARE * long.length;
}

/** The lag with the highest peak of the mean autocorrelation, if that peak stands well above the dip before it. */
function strongestPeriod(series: Float64Array[]): number | undefined {
  if (series.length === 0) return undefined;
  const some = series.filter((_, at) => at % Math.ceil(series.length / 50) === 0).map((values) => lastOf(values, 4000));
  const lengths = some.map(({ length }) => length);
  const longest = Math.min(LONGEST_SEARCHED, Math.floor(quantile(lengths, 0.5) / 4));
  const curves = some.map((values) => autocorrelations(values, longest + 1));
  const curve = Array.from({ length: longest + 2 }, (_, lag) => mean(curves.map((one) => one[lag])));
  let best: number | undefined;
  for (let lag = 2, dip = curve[1]; lag <= longest; dip = Math.min(dip, curve[lag++])) {
    const isPeak = curve[lag] >= curve[lag - 1] && curve[lag] >= curve[lag + 1];
    // A multiple of a period peaks too, so a later peak must be clearly higher.
    if (isPeak && curve[lag] > 0.4 && curve[lag] - dip > 0.4 && (!best || curve[lag] > curve[best] + 0.1)) best = lag;
  }
  return best;
}

function autocorrelations(values: Float64Array, longest: number): number[] {
  const { intercept, slope } = lineThrough(values);
  const rest = values.map((value, at) => value - intercept - slope * at);
  const moments = Array.from({ length: longest + 1 }, (_, lag) => {
    let total = 0;
    for (let at = lag; at < rest.length; at++) total += rest[at] * rest[at - lag];
    return total;
  });
  return moments.map((moment) => moment / moments[0]);
}
