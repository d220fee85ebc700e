// Every model's forecast of one series, from its last value on.
import type { Series } from '../panel.ts';
import { type Boosted, forecastBoosted } from './boosted.ts';
import type { Calendar } from './calendar.ts';
import { fillGaps, lastOf } from './history.ts';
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
  /** In the order of `MEMBERS`. */
  members: Float64Array[];
}

export function forecastMembers(series: Series, { setup, calendar, boosted }: Models, steps: number): Forecasts {
  const past = fillGaps(series.values, setup.season);
  const history = lastOf(past, windowOf(setup));
  const traits = traitsOf(series.values, past, setup);
  const smoothing = forecastSmoothing(history, setup.seasons, steps);
  const forecasts: Record<Member, Float64Array> = {
    baseline: forecastSeasonalNaive(past, setup.season, steps),
    smoothing,
    theta: forecastTheta(history, setup.seasons, steps),
    intermittent: forecastIntermittent(history, steps),
    // Smoothing stands in for the shared models where they have no answer.
    linear: smoothing,
    boosting: smoothing,
    ...(boosted && forecastBoosted(boosted, { series, past, setup, calendar }, steps)),
  };
  return { ...traits, members: MEMBERS.map((name) => forecasts[name].map((value) => Math.max(traits.floor, value))) };
}
