import {
  distanceKm,
  formatDay,
  formatHour,
  numberCell,
  type Point,
  parseDay,
  saveText,
  step,
  textCell,
  toPoint,
} from 'headrace/pipeline';
import { count, figure } from 'headrace/report';
import type { TemperatureModel } from './evaluate.ts';
import { dayAfterReadings, forecastHours, historyBefore } from './kernels/day-ahead.ts';
import { MODELS } from './kernels/forecast.ts';
import type { History } from './kernels/history.ts';
import { Place } from './kernels/place.ts';
import type { Archive } from './kernels/walk.ts';
import type { PredictParams } from './pipeline.ts';
import { saveDayReport } from './report/day.ts';

export interface PredictInput extends Pick<PredictParams, 'lat' | 'lon' | 'elevation' | 'date' | 'hours' | 'timeZone'> {
  archive: Archive;
  model: Pick<TemperatureModel, 'fitted' | 'best'>;
}

const FAR_KM = 100;
const STALE_DAYS = 7;

/** Forecasts one place's day, from the readings before that day began. */
export const predict = step({ pool: 'cpu' }, async (input: PredictInput, context): Promise<void> => {
  const { archive, model, hours, timeZone = 'UTC', lat, lon, elevation } = input;
  const { artifacts } = context;
  const day = input.date ? parseDay(input.date) : (await dayAfterReadings(archive, artifacts))(timeZone);
  const date = { day, timeZone };
  const history = await historyBefore(archive, model.fitted, date, artifacts);
  const place = new Place({ lat, lon, elevation }, history.places.sites);
  const forecasts = forecastHours(history, model.fitted, place, date, hours);

  const times = hours.map((hour) => formatHour(day * 24 + hour));
  const columns = [model.best, 'low', 'high', ...MODELS] as const;
  const lines = forecasts.map(
    (forecast, at) => `${times[at]},${textCell(timeZone)},${columns.map((name) => numberCell(forecast[name]))}\n`,
  );
  const lastDay = history.lastDay as number;
  const nearest = nearestKm({ lat, lon }, history);
  if (nearest > FAR_KM) context.warn(farWarning({ lat, lon }, nearest, history));
  if (day - lastDay > STALE_DAYS) {
    context.warn(
      `The last reading is from ${formatDay(lastDay)}, ${count(day - lastDay)} days earlier, so this is only the normal for the season.`,
    );
  }
  const title = `Temperature at ${lat}, ${lon}`;
  const summary = `For ${formatDay(day)}, from the readings up to ${formatDay(lastDay)}. Times are ${timeZone}.`;
  const header = `time,time_zone,predicted,low,high,${MODELS}\n`;
  context.addFile('predictions', await saveText('predictions.csv', [header, ...lines], context));
  context.setReport(
    await saveDayReport({ title, summary, history, model, point: { lat, lon }, place, date }, artifacts),
  );
  context.setPreview({
    header: [`time (${timeZone})`, `${model.best}, °C`, 'low', 'high'],
    rows: forecasts.map((forecast, at) => [
      times[at],
      ...[forecast[model.best], forecast.low, forecast.high].map((value) => figure(value, 1)),
    ]),
  });
  context.addDetails({
    date: formatDay(day),
    timeZone,
    lastReading: formatDay(lastDay),
    nearestStationKm: Math.round(nearest * 10) / 10,
  });
});

/** The distance to the nearest station that has readings. */
function nearestKm(point: Point, { series, places }: History): number {
  return [...new Set(series.site)].reduce(
    (least, site) => Math.min(least, distanceKm(point, places.sites[site])),
    Number.POSITIVE_INFINITY,
  );
}

function farWarning({ lat, lon }: Point, km: number, history: History): string {
  const swapped = toPoint(lon, lat);
  const other = swapped ? nearestKm(swapped, history) : Number.POSITIVE_INFINITY;
  const hint =
    other <= FAR_KM
      ? ` Are latitude and longitude swapped? --lat ${lon} --lon ${lat} is ${count(other)} km from one.`
      : '';
  return `The nearest station is ${count(km)} km away, so this forecast says little about the place.${hint}`;
}
