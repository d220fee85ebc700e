import { applyIntervals, concat } from 'headrace/ml';
import { type Artifacts, calendar, formatDay, formatHour, parseDay, saveText, step } from 'headrace/pipeline';
import { atHorizon } from './features/columns.ts';
import { Frame } from './features/frame.ts';
import { bandsOf } from './models/boosted.ts';
import { type DistrictRows, hourlyCsv } from './models/csv.ts';
import { INTERVALS, openModel, type TaxiModel } from './models/model.ts';
import { OUTLOOK_HOURS } from './models/tasks.ts';
import { weatherOn } from './sources/weather-days.ts';
import { endingAt, type Inputs, refreshTable } from './table/refresh.ts';
import { describeDistricts } from './table/silences.ts';
import { openTable } from './table/stored.ts';
import { allDistricts, type Table } from './table/table.ts';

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
    } = await refreshTable(await openTable(model.table, artifacts), input, artifacts);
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
    const hours = Int32Array.from({ length: ahead }, (_, lead) => table.hours + lead);
    if (ahead < OUTLOOK_HOURS)
      warn(`Only ${ahead} h ahead is predicted, as this version was trained without boosting.`);
    warn(...(await describeDistricts(table, { onlyEnded: true })), ...missingWeather(table, hours[ahead - 1]));
    const lines = hourlyCsv(table, hours, predictDistricts(model, table, hours, artifacts));
    context.addFile('predictions', await saveText('predictions.csv', lines, context));
    context.addDetails({
      from: formatHour(table.start + hours[0]),
      to: formatHour(table.start + hours[ahead - 1]),
      districts: districts.length,
    });
  },
);

/** `hours` are those that follow the table's last. */
async function* predictDistricts(
  model: TaxiModel,
  table: Table,
  hours: Int32Array,
  artifacts: Artifacts,
): AsyncGenerator<DistrictRows> {
  const { horizon } = table.layout;
  const near = atHorizon(hours.subarray(0, horizon), horizon);
  const far = { hours: hours.subarray(horizon), cutoffs: hours.slice(horizon).fill(table.hours - 1) };
  const [best, outlook] = [model.best, 'outlook'].map((name) => openModel(model, name, artifacts));
  const intervals = await artifacts.load(INTERVALS, model.intervals);
  const intervalsByHour = [
    ...Array.from(near.hours, () => intervals[model.best][0]),
    ...Array.from(bandsOf(far), (band) => intervals.outlook[band]),
  ];
  for await (const view of (await Frame.of(table, hours.length)).views(allDistricts(table))) {
    const parts = [await best(view, near), ...(far.hours.length > 0 ? [await outlook(view, far)] : [])];
    const predicted = concat(Float64Array, parts);
    const ends = intervalsByHour.map((set, at) => applyIntervals(set, predicted.subarray(at, at + 1)));
    const [low, high] = (['low', 'high'] as const).map((end) => Float64Array.from(ends, (hour) => hour[end][0]));
    yield { district: view.district, columns: { predicted, low, high } };
  }
}

function missingWeather({ layout, weather, start, hours }: Table, lastHour: number): string[] {
  if (!layout.weather || !weather) return [];
  const day = layout.weather.isForecast ? calendar.dayOf(start + lastHour) : calendar.dayOf(start + hours) - 1;
  const known = layout.weather.means.some((_, element) => !Number.isNaN(weatherOn(weather, day, element)));
  return known
    ? []
    : [`There is no weather for ${formatDay(day)}, so the training period's mean stands in. Add --weather.`];
}
