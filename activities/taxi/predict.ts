import { applyIntervals, lowerBound } from 'headrace/ml';
import { calendar, formatDay, formatHour, parseDay, saveText, step } from 'headrace/pipeline';
import { Frame } from './features/frame.ts';
import { LEAD_BANDS } from './models/boosted.ts';
import { hourlyCsv } from './models/csv.ts';
import { INTERVALS, predictModel, type TaxiModel } from './models/model.ts';
import { OUTLOOK_HOURS } from './models/tasks.ts';
import { weatherOn } from './sources/weather-days.ts';
import { endingAt, type Inputs, refreshTable } from './table/refresh.ts';
import { describeDistricts } from './table/silences.ts';
import { TABLE, type Table } from './table/table.ts';

/** Predicts the day after the last known hour: with the best model up to its horizon, and the outlook beyond. */
export const predict = step(
  { pool: 'cpu' },
  async (input: Inputs & { model: TaxiModel; until?: string }, context): Promise<void> => {
    const { model } = input;
    const { artifacts, warn } = context;
    const {
      table: known,
      rows,
      warnings,
    } = await refreshTable(await artifacts.load(TABLE, model.table), input, artifacts);
    context.countRows(rows);
    if (model.assumed) warn(model.assumed);
    warn(...warnings);
    const table = input.until ? await endingAt(known, 24 * parseDay(input.until)) : known;
    if (table.hours > known.hours) {
      warn(
        `The counts end ${table.hours - known.hours} h before the day, so its forecast is less sure than its interval says.`,
      );
    }
    const { districts, horizon } = table.layout;
    const ahead = model.fits.outlook ? OUTLOOK_HOURS : horizon;
    const hours = Array.from({ length: ahead }, (_, lead) => table.hours + lead);
    const frame = new Frame(table, ahead);
    const near = await predictModel(model, model.best, { frame, hours: hours.slice(0, horizon) }, artifacts);
    const beyond = { frame, hours: hours.slice(horizon), cutoff: table.hours - 1 };
    const far = model.fits.outlook && (await predictModel(model, 'outlook', beyond, artifacts));

    const intervals = await artifacts.load(INTERVALS, model.intervals);
    const [predicted, low, high] = [0, 0, 0].map(() => new Float64Array(districts.length * ahead));
    for (let at = 0; at < ahead; at++) {
      const [values, set] =
        at < horizon
          ? [districts.map((_, district) => near[district * horizon + at]), intervals[model.best][0]]
          : [
              districts.map((_, district) => far[district * (ahead - horizon) + at - horizon]),
              intervals.outlook[lowerBound(LEAD_BANDS, at + 1)],
            ];
      const ends = applyIntervals(set, Float64Array.from(values));
      for (const [district, value] of values.entries()) {
        predicted[district * ahead + at] = value;
        low[district * ahead + at] = ends.low[district];
        high[district * ahead + at] = ends.high[district];
      }
    }

    if (ahead < OUTLOOK_HOURS)
      warn(`Only ${ahead} h ahead is predicted, as this version was trained without boosting.`);
    warn(...describeDistricts(table, { onlyEnded: true }), ...missingWeather(table, hours[ahead - 1]));
    const lines = hourlyCsv(table, hours, { predicted, low, high });
    context.addFile('predictions', await saveText('predictions.csv', lines, context));
    context.addDetails({
      from: formatHour(table.start + hours[0]),
      to: formatHour(table.start + hours[ahead - 1]),
      districts: districts.length,
    });
  },
);

function missingWeather({ layout, weather, start, hours }: Table, lastHour: number): string[] {
  if (!layout.weather || !weather) return [];
  const day = layout.weather.isForecast ? calendar.dayOf(start + lastHour) : calendar.dayOf(start + hours) - 1;
  const known = layout.weather.means.some((_, element) => !Number.isNaN(weatherOn(weather, day, element)));
  return known
    ? []
    : [`There is no weather for ${formatDay(day)}, so the training period's mean stands in. Add --weather.`];
}
