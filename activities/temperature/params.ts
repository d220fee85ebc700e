import { param, z } from 'headrace/pipeline';
import { TEMPERATURE_UNITS, type TemperatureUnit } from 'headrace/read';

const RADIUS_KM = 30;

const sources = {
  readings: param.files('temperature readings (default: a simulated network)'),
  stations: param.files("the stations' ids and coordinates, where the readings do not carry them"),
  stationIds: z
    .array(z.int().min(0))
    .default([])
    .meta({ description: 'download these stations from SMHI', value: 'ID' }),
  near: z
    .array(z.number())
    .refine(
      ([lat, lon, ...more]) => more.length === 0 && Math.abs(lat) <= 90 && Math.abs(lon) <= 180,
      'expected LAT,LON',
    )
    .optional()
    .meta({ description: "download SMHI's stations around this point", value: 'LAT,LON' }),
  radius: z.number().positive().default(RADIUS_KM).meta({ description: 'how far --near reaches', value: 'KM' }),
  stationColumn: param.column('the column with the station id'),
  dateColumn: param.column('the column with the date, or the date and time'),
  timeColumn: param.column('the column with the time of day, or the date and time'),
  temperatureColumn: param.column('the column with the temperature'),
  qualityColumn: param.column('the column with the quality code'),
  latColumn: param.column("the column with a station's latitude"),
  lonColumn: param.column("the column with a station's longitude"),
  elevationColumn: param.column("the column with a station's elevation in metres"),
  dateOrder: param.dateOrder,
  units: z
    .enum(TEMPERATURE_UNITS)
    .optional()
    .describe('of temperatures whose column names none; tenths are of °C (default: celsius)'),
  sheet: param.sheet,
};

const flagsTakeEffect = param.allOf(
  ({ near, radius }, issues) => {
    if (!near && radius !== RADIUS_KM) issues.addIssue('--radius has no effect without --near.');
  },
  param.onlyWith(
    ['readings'],
    ['dateColumn', 'timeColumn', 'temperatureColumn', 'qualityColumn', 'units', 'readingsTimeZone'],
  ),
  param.onlyWith(['readings', 'stations'], ['stationColumn', 'latColumn', 'lonColumn', 'elevationColumn', 'sheet']),
);

export const runParams = z
  .object({
    ...sources,
    // In a schedule, `timeZone` is the forecast's, as in `predict`.
    timeZone: param.scheduledAs(
      'readingsTimeZone',
      param.timeZone("of the readings' times, where a file names none (default: UTC)"),
    ),
    quality: z
      .array(z.string().min(1))
      .default([])
      .meta({ description: 'the quality codes to keep (default: all)', value: 'CODE' }),
    testFrom: param.date('the first day of the test rows (default: the last fifth of the readings)'),
    distanceWidth: z
      .number()
      .positive()
      .default(100)
      .meta({ description: 'of the sum and product kernels', value: 'KM' }),
    dateWidth: z.number().positive().default(4).meta({ description: 'of the sum and product kernels', value: 'DAYS' }),
    timeWidth: z.number().positive().default(2).meta({ description: 'of the sum and product kernels', value: 'HOURS' }),
    wrapDates: z.boolean().default(false).describe("let the sum's and the product's date kernel wrap around the year"),
    folds: z.int().min(2).max(20).default(3).describe('validation folds'),
  })
  .superRefine(param.allOf(flagsTakeEffect, param.onlyWith(['readings'], ['timeZone'])));

export const predictParams = z
  .object({
    lat: param.latitude('of the place'),
    lon: param.longitude('of the place'),
    elevation: z
      .number()
      .min(-500)
      .max(9000)
      .optional()
      .meta({ description: 'of the place (default: that of the nearest stations)', value: 'METRES' }),
    date: param.date('the day to forecast (default: the day after the last reading)'),
    hours: z
      .array(z.number().min(0).max(24))
      .min(1)
      .default([4, 6, 8, 10, 12, 14, 16, 18, 20, 22, 24])
      .describe('the hours to forecast; 24 is the midnight that ends the day'),
    timeZone: param.timeZone('of --date and --hours (default: UTC)'),
    ...sources,
    readings: param.files('newer readings, used without retraining'),
    readingsTimeZone: param.timeZone("of those readings' times, where a file names none (default: as in training)"),
  })
  .superRefine(flagsTakeEffect);

type Flags = z.output<typeof runParams>;
export type ColumnFlags = Pick<Flags, Extract<keyof Flags, `${string}Column`>>;

/** How to read a file that does not say. A model keeps it, so that newer readings are read as its own were. */
export interface Conventions {
  units?: TemperatureUnit;
  timeZone?: string;
}
