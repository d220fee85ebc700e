import { formatHour, InputError, parseDay, type StepCaller } from 'headrace/pipeline';
import type { TemperatureModel } from './evaluate.ts';
import { join } from './join.ts';
import { dayAfterReadings, forecastHours, historyBefore } from './kernels/day-ahead.ts';
import type { History } from './kernels/history.ts';
import { Place } from './kernels/place.ts';
import { merge } from './merge.ts';
import { predictSchema } from './params.ts';

/** As the flags of `predict temperature`. */
export interface Question {
  lat: number;
  lon: number;
  elevation?: number;
  date?: string;
  hours?: number[];
  timeZone?: string;
}

/** The last day that was asked for stays loaded, so other places on it take milliseconds. */
export async function predictor(
  model: TemperatureModel,
  { call, artifacts }: StepCaller,
): Promise<(question: Question) => Promise<unknown[]>> {
  const { sites, partitions } = await call(join, { ...model.inputs, wanted: [] });
  const archive = { sites, partitions: [] as Awaited<ReturnType<typeof merge.run>>['readings'][] };
  for (const partition of partitions) archive.partitions.push((await call(merge, partition)).readings);
  const tomorrowIn = await dayAfterReadings(archive, artifacts);
  let loaded: { key: string; history: Promise<History> } | undefined;
  return async (question) => {
    const { data, error } = predictSchema.safeParse(question);
    if (!data) throw new InputError(`${error.issues[0].path.join('.')}: ${error.issues[0].message}.`);
    const { timeZone = 'UTC' } = data;
    const date = { day: data.date ? parseDay(data.date) : tomorrowIn(timeZone), timeZone };
    const key = JSON.stringify(date);
    if (loaded?.key !== key) loaded = { key, history: historyBefore(archive, model.fitted, date, artifacts) };
    const history = await loaded.history;
    return forecastHours(history, model.fitted, new Place(data, history.places.sites), date, data.hours).map(
      (forecast, at) => ({
        time: formatHour(24 * date.day + data.hours[at]),
        predicted: forecast[model.best],
        low: forecast.low,
        high: forecast.high,
      }),
    );
  };
}
