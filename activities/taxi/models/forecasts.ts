import { concat } from 'headrace/ml';
import { type Artifacts, defineFormat, type Ref, type Span } from 'headrace/pipeline';
import { PARTITION_CELLS } from '../table/stored.ts';
import type { Fit } from './fit.ts';
import type { Learner } from './tasks.ts';

/** Some consecutive districts × their scored hours. */
const FORECAST = defineFormat<Float64Array>('taxi-forecast', 1);

/** What a task hands back. */
export interface Trained {
  /** With the number of trees that early stopping kept. */
  learner: Learner;
  districts: Span;
  /** In the order of the districts. */
  forecast: Ref<Float64Array> | Ref<Float64Array>[];
  fit?: Ref<Fit>;
  milliseconds: number;
}

/** One learner's tasks, put together. */
export interface Forecast {
  learner: Learner;
  parts: Ref<Float64Array>[];
  fits: Ref<Fit>[];
  milliseconds: number;
}

/** Stores predictions as they come, a district at a time, in parts of about a partition's size. */
export class ForecastWriter {
  readonly #parts: Ref<Float64Array>[] = [];
  readonly #artifacts: Artifacts;
  #held: Float64Array[] = [];

  constructor(artifacts: Artifacts) {
    this.#artifacts = artifacts;
  }

  async add(predicted: Float64Array): Promise<void> {
    if (this.#held.length * predicted.length >= PARTITION_CELLS) await this.#save();
    this.#held.push(predicted);
  }

  async finish(): Promise<Ref<Float64Array>[]> {
    await this.#save();
    return this.#parts;
  }

  async #save(): Promise<void> {
    this.#parts.push(await this.#artifacts.save(FORECAST, concat(Float64Array, this.#held)));
    this.#held = [];
  }
}

/** A learner's tasks must come in the order of their districts. */
export function gatherForecasts(trained: Trained[]): Forecast[] {
  const forecasts = new Map<string, Forecast>();
  for (const { learner, forecast: parts, fit, milliseconds } of trained) {
    const key = JSON.stringify(learner);
    const forecast = forecasts.get(key) ?? { learner, parts: [], fits: [], milliseconds: 0 };
    forecast.parts.push(...[parts].flat());
    forecast.milliseconds += milliseconds;
    if (fit) forecast.fits.push(fit);
    forecasts.set(key, forecast);
  }
  return [...forecasts.values()];
}

/** Each district's predictions in turn, for that many scored hours. */
export async function* readForecast(
  { parts }: Forecast,
  hours: number,
  artifacts: Artifacts,
): AsyncGenerator<Float64Array> {
  for (const part of parts) {
    const predicted = await artifacts.load(FORECAST, part);
    for (let from = 0; from < predicted.length; from += hours) yield predicted.subarray(from, from + hours);
  }
}

/** districts × the scored hours */
export async function loadForecast({ parts }: Forecast, artifacts: Artifacts): Promise<Float64Array> {
  return concat(Float64Array, await Promise.all(parts.map((part) => artifacts.load(FORECAST, part))));
}
