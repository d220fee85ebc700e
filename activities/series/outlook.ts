// A series' combined forecast, with its intervals.
import { type Interval, intervalsOf } from './backtests/intervals.ts';
import { combine } from './backtests/weights.ts';
import { rounded } from './csv.ts';
import type { Forecasts } from './models/members.ts';
import type { Blend } from './version.ts';

export interface Outlook {
  predicted: Float64Array;
  /** One for each level. */
  intervals: Interval[];
}

/** It is rounded as the files have it, so that they give the same scores. */
export function outlookOf(forecasts: Forecasts, { weights, intervals }: Blend): Outlook {
  const predicted = combine(forecasts, weights);
  return {
    predicted: predicted.map(rounded),
    intervals: intervalsOf(intervals, forecasts, predicted).map(({ low, high }) => ({
      low: low.map(rounded),
      high: high.map(rounded),
    })),
  };
}

/** A step's `predicted`, and each interval's ends. */
export function cellsOf({ predicted, intervals }: Outlook, step: number): number[] {
  return [predicted[step], ...intervals.flatMap(({ low, high }) => [low[step], high[step]])];
}
