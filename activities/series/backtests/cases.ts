// A case is one series' forecasts from one origin, beside what then happened.

import { defineFormat } from 'headrace/pipeline';
import { fillGaps, meanChange } from '../models/history.ts';
import { type Forecasts, forecastMembers, type Models } from '../models/members.ts';
import { forecastSeasonalNaive } from '../models/simple.ts';
import type { Series } from '../panel.ts';
import { type Fold, holdBack } from './plan.ts';

export interface Case extends Forecasts {
  /** The grid's index of the first step that is forecast. */
  from: number;
  /** It is shorter than the forecasts where the scored values end sooner. */
  actual: Float64Array;
  /** The seasonal naive forecast from the history as it is, with its spikes. The combination must beat it. */
  baseline: Float64Array;
  /** MASE's divisor: the mean seasonal change before the fold. It is NaN where that has no change. */
  scale: number;
}

export const CASES = defineFormat<Case[]>('series-cases', 1);

/** Forecasts a series from each of the fold's origins that it has a past and a future at. */
export function casesOf(series: Series, fold: Fold, models: Models): Case[] {
  const { horizon, season } = models.setup;
  const scored = holdBack(series, fold.hidden).values;
  return fold.origins.flatMap((origin) => {
    const past = holdBack(series, origin);
    const { length } = past.values;
    const actual = scored.slice(length, length + horizon);
    if (!past.values.some(Number.isFinite) || !actual.some(Number.isFinite)) return [];
    const scale = scaleOf(holdBack(series, fold.heldBack).values, season) || scaleOf(past.values, season) || Number.NaN;
    const baseline = forecastSeasonalNaive(fillGaps(past.values, season), season, actual.length);
    return [{ ...forecastMembers(past, models, actual.length), from: series.start + length, actual, baseline, scale }];
  });
}

/** A history that is no longer than its season is scaled by its changes from step to step. */
function scaleOf(values: Float64Array, season: number): number {
  const seasonal = meanChange(values, season);
  return Number.isNaN(seasonal) ? meanChange(values, 1) : seasonal;
}
