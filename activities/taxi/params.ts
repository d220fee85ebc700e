import { param, z } from 'headrace/pipeline';
import { NOAA_STATION_ID, TLC_SERVICES } from './sources/services.ts';

const MONTH = String.raw`(19|20)\d\d-(0[1-9]|1[0-2])`;

const sources = {
  trips: param.files('trips or orders, with a time and coordinates, a zone id or no place (default: a simulated city)'),
  counts: param.files('pickups already summed by the hour or finer'),
  service: z.array(z.enum(TLC_SERVICES)).default([]).describe("download this service's trips from New York's TLC"),
  months: z
    .array(z.string().regex(new RegExp(`^${MONTH}(\\.\\.${MONTH})?$`), 'expected 2024-01 or 2024-01..2024-06'))
    .default([])
    .meta({ description: 'the months to download', value: 'FROM..TO' }),
  weather: param.files('NOAA daily weather, or a station id such as USW00094728 to download', { ids: NOAA_STATION_ID }),
  weatherStations: param.files("the weather stations' coordinates, to fill gaps from the nearest"),
  weatherUnits: z
    .enum(['tenths', 'metric', 'standard'])
    .optional()
    .describe('tenths of °C, mm and m/s; whole ones; or °F, inches and mph (default: detected)'),
  events: param.files('events with a venue or coordinates, a start and an optional end'),
  timeColumn: param.column('the column with the pickup time'),
  zoneColumn: param.column('the column with the zone id'),
  latColumn: param.column('the column with the latitude'),
  lonColumn: param.column('the column with the longitude'),
  countColumn: param.column('the column with the count'),
  dateOrder: param.dateOrder,
  hourLabels: param.hourLabels,
  sheet: param.sheet,
};

const monthsGoWithService = [
  ({ service, months }: { service: unknown[]; months: unknown[] }) => service.length > 0 === months.length > 0,
  '--service and --months go together, as in --service green --months 2024-01..2024-06.',
] as const;

const flagsTakeEffect = param.allOf(
  param.onlyWith(['trips', 'counts', 'service'], ['timeColumn', 'zoneColumn', 'latColumn', 'lonColumn', 'hourLabels']),
  param.onlyWith(['counts'], ['countColumn']),
  param.onlyWith(['weather'], ['weatherStations', 'weatherUnits']),
  param.onlyWith(['trips', 'counts', 'weather', 'events'], ['sheet']),
);

export const runParams = z
  .object({
    ...sources,
    zones: param.files('GeoJSON with the shape and name of each zone'),
    area: param.box("keep coordinates inside this box (default: the region around the file's trips)"),
    timeZone: param.timeZone(
      'for clock changes (default: America/New_York), and to convert times in UTC or with an offset to',
    ),
    country: param.country('whose holidays to use, such as GB or DE-BY (default: US)'),
    weatherIsForecast: z.boolean().default(false).describe("use a day's own weather, not only earlier days'"),
    testFrom: param.date('the first day of the test rows (default: the last fifth of the data)'),
    minPickups: z.number().min(0).default(1).describe('model districts that average this many an hour before the test'),
    horizon: z.int().min(1).max(168).default(1).describe('predict hour t from counts up to hour t − N'),
    models: z
      .array(z.enum(['linear', 'forest', 'boosting']))
      .min(1)
      .default(['linear', 'forest', 'boosting'])
      .describe('the models to train'),
    trees: z.array(z.int().min(1).max(2000)).min(1).default([10]).describe('trees per forest; several are compared'),
    depth: z.array(z.int().min(1).max(40)).min(1).default([10]).describe("the forests' depth; several are compared"),
    rounds: z.int().min(1).max(20_000).default(300).describe('the most trees that boosting may grow'),
    leaves: z.int().min(2).max(1024).default(31).describe('leaves per boosted tree'),
    loss: z
      .enum(['poisson', 'squared', 'quantile'])
      .default('poisson')
      .describe("boosting's loss; quantile is the median's"),
    folds: z
      .int()
      .min(0)
      .max(100)
      .default(0)
      .describe('backtest the test period in this many folds, retraining for each'),
  })
  .refine(...monthsGoWithService)
  .refine(
    ({ weatherIsForecast, weather, trips, counts, service }) =>
      !weatherIsForecast || weather.length > 0 || trips.length + counts.length + service.length === 0,
    '--weather-is-forecast has no effect without --weather.',
  )
  .superRefine(flagsTakeEffect);

export const predictParams = z
  .object({
    ...sources,
    trips: param.files("newer trips (default: predict from where the model's own data ends)"),
  })
  .refine(...monthsGoWithService)
  .superRefine(flagsTakeEffect);
