import { formatDay, InputError, numberCell, type Ref, saveText, step } from 'headrace/pipeline';
import { figure } from 'headrace/report';
import { airQualityIndex } from './aqi.ts';
import { type AirModel, seesImages } from './models/model.ts';
import type { Forecasts } from './score.ts';
import { FEWEST_HOURS } from './sources/series.ts';
import { DAYS, type Day } from './table/days.ts';
import { intervalOf, levelOf, loadChanges } from './table/scored.ts';

/** A last hour so many times the day's mean, and above so many µg/m³, may be a sensor's fault. */
const WILD = { times: 5, above: 50 };

export interface PredictInput {
  model: Pick<AirModel, 'formatVersion' | 'best' | 'errors' | 'variables'>;
  days: Ref<Day[]>;
  forecasts: Forecasts[];
  target: number;
}

/** Writes one day's forecast, with its interval and its air quality index. */
export const predict = step({ pool: 'cpu' }, async (input: PredictInput, context): Promise<void> => {
  const { model, target } = input;
  const [date, before] = [formatDay(target), formatDay(target - 1)];
  const all = await context.artifacts.load(DAYS, input.days);
  const day = all.find((own) => own.target === target);
  if (!day) {
    const last = formatDay(all[all.length - 1].target - 1);
    throw new InputError(
      `--date ${date}: the day before it lacks ${FEWEST_HOURS} valid hours. The last whole day is ${last}. Add readings with --pm25.`,
    );
  }
  const changes = await loadChanges(input.forecasts, context.artifacts);
  const used = seesImages(model.best) && !day.pixels ? 'tabular' : model.best;
  const level = levelOf(day, changes.get(used)?.get(target));
  const [predicted, { low, high }] = [level.mean, intervalOf(level, model.errors[used])];
  const { aqi, category } = airQualityIndex(predicted);

  if (used !== model.best)
    context.warn(`There is no usable image for ${before}, so tabular stands in for ${model.best}.`);
  if (model.variables.length > 0 && !day.hasWeather)
    context.warn(`There is no weather for ${before}, so the training days' mean stands in.`);
  if (day.lastHour > WILD.times * day.today && day.lastHour > WILD.above)
    context.warn(
      `The last hour of ${before} reads ${figure(day.lastHour, 0)} µg/m³, against a mean of ${figure(day.today, 0)}. The forecast leans on that hour, so check the reading.`,
    );
  const median = model.formatVersion > 1 && { median: level.median };
  const details = { date, today: day.today, predicted, low, high, aqi, category, model: used, ...median };
  const cells = Object.values(details).map((value) => (typeof value === 'number' ? numberCell(value) : value));
  context.addFile('predictions', await saveText('predictions.csv', [`${Object.keys(details)}\n${cells}\n`], context));
  context.setPreview({
    header: ['date', 'PM2.5, µg/m³', 'low', 'high', 'US AQI', 'category', 'model'],
    rows: [[date, ...[predicted, low, high].map((value) => figure(value, 2)), String(aqi), category, used]],
  });
  context.addDetails(details);
});
