// Prediction intervals, from the quantiles of the backtests' errors in each band of steps ahead.

import { mean, quantile, quantileOfSorted } from 'headrace/ml';
import { type Forecasts, MEMBERS } from '../models/members.ts';
import { bandOf } from '../models/setup.ts';
import type { Kind } from '../models/traits.ts';
import type { Case } from './cases.ts';
import { combine, type Weights } from './weights.ts';

export interface Interval {
  low: Float64Array;
  high: Float64Array;
}

/** How far an interval reaches from the forecast, in a series' units. */
interface Margins {
  below: number;
  above: number;
}

export interface Intervals {
  /** In percent. */
  levels: number[];
  /** By band: the usual size of a change beside a series' level. It stands in for a new series' own. */
  usualChanges: number[];
  /** By level, and then by band. */
  byKind: Record<Kind, Margins[][]>;
}

/** One backtest error, in its series' unit. */
interface Miss {
  error: number;
  band: number;
}

/** A band with fewer errors than this borrows its neighbours'. */
const BAND_ERRORS = 300;
/** A kind with fewer cases than this is given the errors of all series. */
const KIND_CASES = 10;
/** The future holds more surprises than a few backtests. With this many cases, the tails are cut to half. */
const FEW_CASES = 15;
/** The errors' lopsidedness is followed halfway at most, and a quarter of the way with this many cases. */
const SKEW_CASES = 300;
/** A history of this many values, or more, needs no help from the usual change. */
const TELLING_LENGTH = 12;
/** The members whose disagreement widens an interval. A flat line disagrees with every season. */
const VOICES = MEMBERS.flatMap((name, member) => (name === 'intermittent' ? [] : [member]));

export function fitIntervals(cases: Case[], weights: Weights, horizon: number, levels: number[]): Intervals {
  const bands = Array.from({ length: bandOf(horizon - 1) + 1 }, (_, band) => band);
  const usualChanges = bands.map((band) => {
    const relative = cases.map(({ changes, level }) => changes[band] / level).filter((change) => change > 0);
    return quantile(relative, 0.5) || 0;
  });
  const telling = cases
    .map((one) => ({ ...one, misses: missesIn(one, combine(one, weights), usualChanges) }))
    .filter(({ misses }) => misses.length > 0);
  const marginsOf = (kind: Kind): Margins[][] => {
    const ofKind = telling.filter((one) => one.kind === kind);
    const chosen = ofKind.length >= KIND_CASES ? ofKind : telling;
    const misses = chosen.flatMap((one) => one.misses);
    const pools = bands.map((band) => poolFor(misses, band));
    // Backtests that knew their season poorly, or that are very few, cannot vouch for a narrow interval.
    const isSure = chosen.filter(({ isYoung }) => !isYoung).length >= Math.max(KIND_CASES, chosen.length / 2);
    return levels.map((level) => {
      const least = isSure ? 0 : usualMargin(level / 100);
      const margins = pools.map((errors) => marginsFor(errors, level / 100, chosen.length));
      return margins.map(({ below, above }) => ({ below: Math.max(least, below), above: Math.max(least, above) }));
    });
  };
  return { levels, usualChanges, byKind: { regular: marginsOf('regular'), intermittent: marginsOf('intermittent') } };
}

/** One interval for each level. It holds the forecast, does not reach below the floor, and ends on whole numbers for counts. */
export function intervalsOf(
  { byKind, usualChanges }: Intervals,
  forecasts: Forecasts,
  predicted: Float64Array,
): Interval[] {
  const { kind, floor, isWhole } = forecasts;
  const units = unitsOf(forecasts, predicted, usualChanges);
  const end = (value: number): number => (isWhole ? Math.round(value) : value);
  return byKind[kind].map((margins) => {
    const at = (ahead: number): Margins => margins[Math.min(margins.length - 1, bandOf(ahead))];
    return {
      low: predicted.map((value, ahead) =>
        Math.max(floor, Math.min(value, end(value - at(ahead).below * units[ahead]))),
      ),
      high: predicted.map((value, ahead) => Math.max(value, end(value + at(ahead).above * units[ahead]))),
    };
  });
}

/**
 * The size of error to expect at each step: the series' own change over so many steps, plus the models' disagreement.
 * For a series that is never negative, the change grows with the root of the forecast.
 */
function unitsOf(forecasts: Forecasts, predicted: Float64Array, usualChanges: number[]): Float64Array {
  const { changes, level, length, floor, members } = forecasts;
  const trust = Math.min(1, (length - 1) / (TELLING_LENGTH - 1));
  return predicted.map((value, ahead) => {
    const band = Math.min(changes.length - 1, bandOf(ahead));
    const change = trust * (changes[band] || 0) + (1 - trust) * usualChanges[band] * level;
    const growth = floor === 0 && level > 0 ? Math.sqrt(0.1 + (0.9 * value) / level) : 1;
    return change * growth + mean(VOICES.map((member) => Math.abs(members[member][ahead] - value)));
  });
}

/** The errors as the intervals see them: rounding an end covers half a count more. */
function missesIn(one: Case, predicted: Float64Array, usualChanges: number[]): Miss[] {
  const units = unitsOf(one, predicted, usualChanges);
  return Array.from(one.actual, (value, ahead) => {
    const error = value - predicted[ahead];
    const distance = Math.max(0, Math.abs(error) - (one.isWhole ? 0.5 : 0));
    return { error: (Math.sign(error) * distance) / units[ahead], band: bandOf(ahead) };
  }).filter(({ error }) => Number.isFinite(error));
}

/** The errors of a band, in ascending order. */
function poolFor(misses: Miss[], band: number): Float64Array {
  let pool: Miss[] = [];
  for (let reach = 0; pool.length < Math.min(BAND_ERRORS, misses.length); reach++)
    pool = misses.filter((miss) => Math.abs(miss.band - band) <= reach);
  return Float64Array.from(pool, ({ error }) => error).sort();
}

/** Between the even interval and the one with equal tails. A few backtests' bias says little of the future's. */
function marginsFor(errors: Float64Array, share: number, cases: number): Margins {
  if (errors.length === 0) return { below: 0, above: 0 };
  const tails = ((1 - share) * cases) / (cases + FEW_CASES);
  const even = quantile(errors.map(Math.abs), 1 - tails);
  const [low, middle, high] = [tails / 2, 0.5, 1 - tails / 2].map((level) => quantileOfSorted(errors, level));
  const skew = (0.5 * cases) / (cases + SKEW_CASES);
  return { below: even + skew * (middle - low - even), above: even + skew * (high - middle - even) };
}

/** The margin that most data needs, in a series' units: that of errors with a logistic distribution, which is 1 at 80%. */
function usualMargin(share: number): number {
  return Math.log((1 + share) / (1 - share)) / Math.log(9);
}
