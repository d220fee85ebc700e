import {
  defineForecaster,
  type ForecastContext,
  type ForecastInput,
  formatHour,
  InputError,
  parseDay,
} from 'headrace/pipeline';
import type { TemperatureModel } from './evaluate.ts';
import { features } from './features.ts';
import { join } from './join.ts';
import { dayAfterReadings, forecastHours, historyBefore } from './kernels/day-ahead.ts';
import type { History } from './kernels/history.ts';
import { Place } from './kernels/place.ts';
import type { Archive } from './kernels/walk.ts';
import { predictParams } from './params.ts';
import { SITES } from './sources/network.ts';

type Question = ForecastInput<typeof predictParams>;

/** The temperature at one time, in °C, with the 80% interval. */
export interface Temperature {
  time: string;
  predicted: number;
  low: number;
  high: number;
}

/** A question with no other parameters than these needs no data beyond the model's own. */
const PLACE_AND_TIME = ['lat', 'lon', 'elevation', 'date', 'hours', 'timeZone'];

export default defineForecaster<TemperatureModel, Question, Temperature>({
  async load(model, context) {
    const fromMemory = await keepInMemory(model, context);
    return async (question) => {
      if (Object.entries(question).every(([key, value]) => value === undefined || PLACE_AND_TIME.includes(key)))
        return fromMemory(question);
      return (await context.forecast(question)).map(({ time, predicted, low, high }) => ({
        time,
        predicted,
        low,
        high,
      }));
    };
  },
  async describeInput({ sites }, { artifacts }) {
    const [{ lat, lon }] = await artifacts.load(SITES, sites);
    return { example: { lat, lon, hours: [6, 12, 18] } };
  },
});

/** Forecasts from the model's own readings. The last day asked for stays loaded, so other places take milliseconds. */
async function keepInMemory(
  model: TemperatureModel,
  { call, artifacts }: ForecastContext<Question, Temperature>,
): Promise<(question: Question) => Promise<Temperature[]>> {
  const { sites, tasks } = await call(join, { ...model.inputs, wanted: [] });
  const archive: Archive = { sites, partitions: [] };
  for (const task of tasks) archive.partitions.push((await call(features, task)).readings);
  const tomorrowIn = await dayAfterReadings(archive, artifacts);
  let loaded: { key: string; history: Promise<History> } | undefined;
  return async ({ hours, ...question }) => {
    const { data, error } = predictParams.safeParse({
      ...question,
      hours: typeof hours === 'number' ? [hours] : hours,
    });
    if (!data) throw new InputError(`${error.issues[0].path.join('.')}: ${error.issues[0].message}.`);
    const { timeZone = 'UTC' } = data;
    const date = { day: data.date ? parseDay(data.date) : tomorrowIn(timeZone), timeZone };
    const key = JSON.stringify(date);
    if (loaded?.key !== key) loaded = { key, history: historyBefore(archive, model.fitted, date, artifacts) };
    const history = await loaded.history;
    const forecasts = forecastHours(history, model.fitted, new Place(data, history.places.sites), date, data.hours);
    return forecasts.map((forecast, at) => ({
      time: formatHour(24 * date.day + data.hours[at]),
      predicted: forecast[model.best],
      low: forecast.low,
      high: forecast.high,
    }));
  };
}
