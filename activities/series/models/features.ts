// The boosted model's view of a series from one origin. Values are given as distances from a first guess, in units of
// the series' usual change, so that series of all sizes teach one model.
import { mean } from 'headrace/ml';
import { stepsPer } from '../grid.ts';
import type { Series } from '../panel.ts';
import { CALENDAR_COLUMNS, type Calendar } from './calendar.ts';
import { CYCLE_COLUMNS, Cycle } from './cycle.ts';
import { isIntermittent, lastOf, lineThrough, meanChange, shareOfZeros } from './history.ts';
import type { Setup } from './setup.ts';
import { forecastTheta } from './simple.ts';

/** Which lags and windows the features use. It follows from the setup alone. */
export interface Layout {
  setup: Setup;
  /** The periods whose lags are features. There is at least one. */
  periods: number[];
  /** The lengths of the recent means. */
  windows: number[];
  /** The first columns hold distances, which suit a linear model. The others are for the trees alone. */
  linearColumns: number;
  /** The last is left for the linear model's answer. */
  columns: number;
  categorical: number[];
}

const LAGS = 6;
/** A known column and the holidays are each compared with three earlier values. */
const COMPARISONS = 3;
const TRAITS = 8;
/** A known column's effect is taken to grow with the series' size, up to this many usual changes. */
const LARGEST_SIZE = 10;

export function layoutOf(setup: Setup): Layout {
  const { seasons, season, known, grid } = setup;
  const { week } = stepsPer(grid);
  // A year of days is cut to whole weeks, so that its lag falls on the same weekday.
  const long = seasons.long.map((period) => (week && period > 50 * week ? week * Math.round(period / week) : period));
  const periods = [...new Set([seasons.short[0] ?? Math.max(season, 2), ...seasons.short, ...long])];
  const unit = Math.max(periods[0], 4);
  const windows = [...new Set([2, 3, Math.ceil(unit / 2), unit, 2 * unit, 4 * unit, 8 * unit])];
  const linearColumns = 2 + LAGS + windows.length + CYCLE_COLUMNS * periods.length + COMPARISONS * (known.length + 1);
  const firstKnown = linearColumns + TRAITS + CALENDAR_COLUMNS;
  const categorical = known.flatMap(({ categories }, at) => (categories ? [firstKnown + at] : []));
  return { setup, periods, windows, linearColumns, columns: firstKnown + known.length + 1, categorical };
}

export class Origin {
  /** The unit of the features and of the target. It is 0 for a history that never changes. */
  readonly scale: number;
  readonly isIntermittent: boolean;
  private readonly isSeasonal: boolean;
  private readonly series: Series;
  private readonly past: Float64Array;
  private readonly calendar: Calendar;
  private readonly theta: Float64Array;
  private readonly slope: number;
  /** The last values, and the means of the windows. */
  private readonly levels: number[];
  private readonly cycles: Cycle[];
  private readonly knownMeans: number[];
  private readonly traits: number[];

  /** `past` holds the series' values before the origin, with their gaps filled. No later value is read. */
  constructor(series: Series, past: Float64Array, layout: Layout, calendar: Calendar, steps: number) {
    [this.series, this.past, this.calendar] = [series, past, calendar];
    const { length } = past;
    const [period] = layout.periods;
    const { short, long } = layout.setup.seasons;
    const recent = lastOf(past, Math.max(48, 14 * period));
    const [stepChange, seasonalChange] = [meanChange(recent, 1), meanChange(recent, period)];
    this.isIntermittent = isIntermittent(recent);
    this.isSeasonal = short.length > 0;
    let change = (length > period + 3 && seasonalChange > 0 ? seasonalChange : stepChange) || 0;
    // Without a short season, the change over a whole period may say nothing of the next few steps.
    if (!this.isSeasonal && !this.isIntermittent)
      change = Math.min(change, meanChange(recent, Math.ceil(layout.setup.horizon / 2)) || change);
    const zeros = shareOfZeros(recent);
    // The mean change of a rare demand is far below its size, and would let the rarest series outweigh all others.
    this.scale = change > 0 && this.isIntermittent ? change / Math.sqrt(1 - zeros) : change;

    // A year of weeks is affordable at every origin, and a year of days is not.
    const followed = this.isSeasonal ? short : long.filter((each) => each < 100);
    const window = Math.max(120, 4 * Math.max(0, ...followed));
    this.theta = forecastTheta(lastOf(past, window), { short: followed, long: [] }, steps);
    this.slope = lineThrough(recent).slope;
    this.levels = [
      ...Array.from({ length: LAGS }, (_, back) => past[Math.max(0, length - 1 - back)]),
      ...layout.windows.map((window) => mean(lastOf(past, window))),
    ];
    this.cycles = layout.periods.map((each) => new Cycle(past, each, period));
    this.knownMeans = series.known.map((known) =>
      mean(known.subarray(Math.max(0, length - Math.max(period, 4)), length)),
    );
    const latestChange = meanChange(lastOf(past, Math.max(6, period) + period), period);
    const sinceDemand = length - 1 - past.findLastIndex((value) => value !== 0);
    const sizes = [mean(recent), stepChange, latestChange].map((size) => size / this.scale);
    this.traits = [...sizes, zeros, sinceDemand, recent.length];
  }

  /** Writes the features of a step, where `ahead` is 0 for the first, and answers with its first guess. */
  write(ahead: number, row: Float32Array): number {
    const { scale, series, cycles, calendar } = this;
    const target = this.past.length + ahead;
    const theta = this.theta[ahead];
    const seasonal = cycles[0].guess(ahead);
    const guess = this.isSeasonal && !this.isIntermittent && !Number.isNaN(seasonal) ? (theta + seasonal) / 2 : theta;
    let column = 0;
    const put = (value: number): void => {
      row[column++] = value;
    };

    put((theta - guess) / scale);
    put((this.slope * (ahead + 1)) / scale);
    for (const level of this.levels) put((level - guess) / scale);
    for (const cycle of cycles) {
      for (const value of cycle.valuesFor(ahead)) put((value - guess) / scale);
      for (const shift of cycle.shifts) put(shift / scale);
    }
    const size = Math.min(LARGEST_SIZE, Math.abs(guess) / scale);
    const [near, far] = [cycles[0].lagOf(ahead), (cycles[1] ?? cycles[0]).lagOf(ahead)];
    for (const [at, known] of series.known.entries()) {
      for (const earlier of [known[near], known[far], this.knownMeans[at]]) put((known[target] - earlier) * size);
    }
    for (const at of [target, near, far]) put(calendar.holidaysAt(series.start + at) * size);

    put(ahead);
    put(guess / scale);
    for (const trait of this.traits) put(trait);
    for (const value of calendar.at(series.start + target)) put(value);
    for (const known of series.known) put(known[target]);
    return guess;
  }
}
