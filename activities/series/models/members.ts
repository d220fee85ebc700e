// Every model's forecast of one series, from its last value on.

import type { Series } from '../panel.ts';
import { type Boosted, forecastBoosted } from './boosted.ts';
import { removeSpikes, sinceBreak } from './breaks.ts';
import type { Calendar } from './calendar.ts';
import { fillGaps, lastOf, lowestOf } from './history.ts';
import { knownEffectsOf } from './known-effects.ts';
import { type Setup, windowOf } from './setup.ts';
import { forecastIntermittent, forecastSeasonalNaive, forecastTheta } from './simple.ts';
import { forecastSmoothing } from './smoothing.ts';
import { type Traits, traitsOf } from './traits.ts';

export const MEMBERS = ['baseline', 'smoothing', 'theta', 'intermittent', 'linear', 'boosting'] as const;
export type Member = (typeof MEMBERS)[number];

export interface Models {
  setup: Setup;
  calendar: Calendar;
  /** It is absent where the data was too little to fit it. */
  boosted?: Boosted;
}

export interface Forecasts extends Traits {
  /** 0 for a series that was never negative, and else minus infinity. */
  floor: number;
  /** Whether a late spike was left out of the history. */
  hadSpike: boolean;
  /** In the order of `MEMBERS`. */
  members: Float64Array[];
}

export function forecastMembers(whole: Series, { setup, calendar, boosted }: Models, steps: number): Forecasts {
  const series = sinceBreak(whole, setup);
  const past = fillGaps(series.values, setup.season);
  const hadSpike = removeSpikes(past, series, setup);
  const history = lastOf(past, windowOf(setup));
  const traits = traitsOf(series.values, past, setup);
  const { adjusted, restore } = knownEffectsOf(history, series, setup, steps);
  const smoothing = restore(forecastSmoothing(adjusted, setup.seasons, steps));
  const forecasts: Record<Member, Float64Array> = {
    baseline: forecastSeasonalNaive(past, setup.season, steps),
    smoothing,
    theta: restore(forecastTheta(adjusted, setup.seasons, steps)),
    intermittent: forecastIntermittent(history, steps),
    // Smoothing stands in for the shared models where they have no answer.
    linear: smoothing,
    boosting: smoothing,
    ...(boosted && forecastBoosted(boosted, { series, past, setup, calendar }, steps)),
  };
  const floor = lowestOf(whole.values) >= 0 ? 0 : Number.NEGATIVE_INFINITY;
  const members = MEMBERS.map((name) => forecasts[name].map((value) => Math.max(floor, value)));
  return { ...traits, floor, hadSpike, members };
}
