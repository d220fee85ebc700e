import { mae, mpe, rmse } from 'headrace/ml';
import { type Artifacts, defineFormat, type Ref, type Span } from 'headrace/pipeline';
import type { Fit } from './fit.ts';
import type { Learner } from './tasks.ts';

/** A task's districts × its known scored hours. */
export const FORECAST = defineFormat<Float64Array>('taxi-forecast', 1);

/** What a task hands back. */
export interface Trained {
  /** With the number of trees that early stopping kept. */
  learner: Learner;
  districts: Span;
  forecast: Ref<Float64Array>;
  fit?: Ref<Fit>;
  milliseconds: number;
}

/** One learner's partitions, put together. */
export interface Forecast {
  learner: Learner;
  /** districts × hours */
  predicted: Float64Array;
  fits: Ref<Fit>[];
  milliseconds: number;
}

export async function gatherForecasts(
  trained: Trained[],
  size: { districts: number; hours: number },
  artifacts: Artifacts,
): Promise<Forecast[]> {
  const forecasts = new Map<string, Forecast>();
  for (const { learner, districts, forecast: ref, fit, milliseconds } of trained) {
    const key = JSON.stringify(learner);
    const forecast = forecasts.get(key) ?? {
      learner,
      predicted: new Float64Array(size.districts * size.hours),
      fits: [],
      milliseconds: 0,
    };
    forecast.predicted.set(await artifacts.load(FORECAST, ref), districts.from * size.hours);
    forecast.milliseconds += milliseconds;
    if (fit) forecast.fits.push(fit);
    forecasts.set(key, forecast);
  }
  return [...forecasts.values()];
}

export function score(actual: Float64Array, predicted: Float64Array): { rmse: number; mae: number; mpe: number } {
  return { rmse: rmse(actual, predicted), mae: mae(actual, predicted), mpe: mpe(actual, predicted) };
}
