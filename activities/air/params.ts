import { dirname } from 'node:path';
import { param, z } from 'headrace/pipeline';

export const OPEN_METEO = 'open-meteo';

const UNITS = ['ug/m3', 'mg/m3', 'aqi', 'aqi-2012'] as const;

const bundle = (path: string, files: number): string | undefined => (files > 1000 ? dirname(path) : undefined);

const sources = {
  pm25: param.files('PM2.5 readings, hourly or as daily means (default: a simulated city)', { bundle }),
  locationIds: z
    .array(z.int().min(0))
    .default([])
    .meta({ description: 'download these locations from OpenAQ; its last days take OPENAQ_API_KEY', value: 'ID' }),
  from: param.date('the first day to download (default, for images and weather: that of the readings)'),
  to: param.date('the last day to download'),
  weather: param.files(`hourly or daily weather, or ${OPEN_METEO} to download it`, {
    ids: new RegExp(`^${OPEN_METEO}$`),
  }),
  images: param.files('satellite images, each with its date in its name', { bundle }),
  imageBounds: param.box('what the files of --images cover'),
  site: z
    .string()
    .min(1)
    .optional()
    .meta({ description: 'the one site to take (default: the mean of all)', value: 'NAME' }),
  siteColumn: param.column('the column with the site'),
  valueColumn: param.column('the column with the concentration'),
  timeColumn: param.column('the column with the time of day, or the date and time'),
  dateColumn: param.column('the column with the date, where it stands apart'),
  hourLabels: param.hourLabels,
  timeZone: param.timeZone(
    "to convert times in UTC or with an offset to (default: the file's own zone, or else as written)",
  ),
  dateOrder: param.dateOrder,
  units: z
    .enum(UNITS)
    .optional()
    .describe(
      'of values whose file names none; aqi is the US index since 2024, and aqi-2012 the one before (default: ug/m3)',
    ),
  sheet: param.sheet,
};

const flagsTakeEffect = param.allOf(
  param.onlyWith(
    ['pm25', 'locationIds'],
    ['site', 'siteColumn', 'valueColumn', 'timeColumn', 'dateColumn', 'hourLabels', 'units'],
  ),
  param.onlyWith(['pm25', 'weather'], ['sheet']),
);

export const runParams = z
  .object({
    ...sources,
    lat: param.optional(param.latitude('of the city, for images and weather')),
    lon: param.optional(param.longitude('of the city')),
    box: param.box('the area that the image models see (default: 4° around the city)'),
    layer: z
      .string()
      .regex(/^[\w-]+$/, 'expected true-color, aerosol, none or the name of a GIBS layer')
      .default('true-color')
      .meta({ description: 'the images to download: true-color, aerosol, a GIBS layer, or none', value: 'NAME' }),
    testFrom: param.date('the first day to forecast in the test (default: the last fifth)'),
    testTo: param.date('the last such day'),
    cutoffHour: z.int().min(1).max(24).default(24).describe('the hour of today at which tomorrow is forecast'),
    folds: z.int().min(2).max(20).default(4).describe('validation folds'),
    epochs: z.int().min(1).max(10_000).default(30).describe('the most epochs of the networks'),
    requireGpu: param.requireGpu,
  })
  .superRefine(flagsTakeEffect);

export const predictParams = z
  .object({
    date: param.date('the day to forecast (default: the one after the last whole day of readings)'),
    ...sources,
    pm25: param.files('newer readings, used without retraining', { bundle }),
  })
  .superRefine(flagsTakeEffect);

type Flags = z.output<typeof runParams>;
export type Reading = Pick<
  Flags,
  | 'site'
  | 'siteColumn'
  | 'units'
  | 'sheet'
  | 'valueColumn'
  | 'timeColumn'
  | 'dateColumn'
  | 'hourLabels'
  | 'timeZone'
  | 'dateOrder'
>;
export type Units = (typeof UNITS)[number];
