// What the weights and the intervals need to know of a history.
import { mean } from 'headrace/ml';
import { isIntermittent, lastOf, meanChange } from './history.ts';
import { bandOf, type Setup } from './setup.ts';

/** The two kinds of series have weights and intervals of their own. */
export type Kind = 'regular' | 'intermittent';

export interface Traits {
  kind: Kind;
  /** Whether the recent values are counts. */
  isWhole: boolean;
  /** The mean size of the recent values, and their number. */
  level: number;
  length: number;
  /** Whether the history holds its shortest season less than twice, so that the models know it poorly. */
  isYoung: boolean;
  /** By band of steps ahead: the error that the best naive or seasonal naive forecast has had of late, or NaN. */
  changes: number[];
}

/** The share of a change that comes from the last quarter of the recent values alone. */
const LATEST_SHARE = 0.35;

/** `values` is the history as it is known, and `past` the same with its gaps filled and its spikes removed. */
export function traitsOf(values: Float64Array, past: Float64Array, { season, horizon, seasons }: Setup): Traits {
  const recent = lastOf(past, Math.max(48, 12 * (seasons.short[0] ?? 0), 3 * horizon));
  const periods = [...new Set([1, season, ...seasons.short])];
  // A filled gap has no noise, so changes are taken between known values where there are any.
  const unfilled = lastOf(past, 2 * recent.length + Math.max(...periods)).map((value, at, { length }) =>
    Number.isNaN(values[values.length - length + at]) ? Number.NaN : value,
  );
  const changeOver = (lag: number, pairs: number): number => {
    const known = meanChange(lastOf(unfilled, pairs + lag), lag);
    return Number.isNaN(known) ? meanChange(lastOf(past, pairs + lag), lag) : known;
  };
  const changes: number[] = [];
  for (let ahead = 0; ahead < horizon; ahead++) {
    if (bandOf(ahead) < changes.length) continue;
    // A lag must leave a few pairs of values.
    const lead = Math.max(1, Math.min(ahead + 1, Math.floor(recent.length / 2)));
    const lags = periods
      .map((period) => period * Math.ceil(lead / period))
      .filter((lag) => lag === lead || lag + 4 <= past.length);
    const least = (pairs: number): number => Math.min(...lags.map((lag) => changeOver(lag, pairs)));
    const latest = least(Math.max(12, Math.round(recent.length / 4)));
    changes.push(LATEST_SHARE * latest + (1 - LATEST_SHARE) * least(recent.length));
  }
  return {
    kind: isIntermittent(recent) ? 'intermittent' : 'regular',
    isWhole: lastOf(values, recent.length).every((value) => Number.isInteger(value) || Number.isNaN(value)),
    level: mean(recent.map(Math.abs)),
    length: recent.length,
    isYoung: past.length < 2 * (seasons.short[0] ?? seasons.long[0] ?? 0),
    changes,
  };
}
