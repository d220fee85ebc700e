import { defineFormat } from 'headrace/pipeline';

/** °C, °C, %, hPa, m/s, the m/s towards east and north, and precipitation in the source's own unit. */
export const WEATHER = [
  'temperature',
  'dewPoint',
  'humidity',
  'pressure',
  'wind',
  'windEast',
  'windNorth',
  'rain',
] as const;

export type Variable = (typeof WEATHER)[number];

/** One table's valid readings, in its own order. */
export interface Readings {
  sites: string[];
  site: Int32Array;
  /** Wall-clock minutes since 1970, within the hour that the reading is of. */
  minute: Int32Array;
  value: Float32Array;
  /** Set where each value is the mean of a whole day, and stands at its midnight. */
  daily?: true;
}

/** One table's weather. A whole day's figure stands at its last hour, when it is first known. */
export interface WeatherRows {
  hour: Int32Array;
  values: Partial<Record<Variable, Float32Array>>;
}

/** Every hour from `first` on, which is a midnight. NaN is an hour with no value. */
export interface Hourly {
  first: number;
  pm25: Float32Array;
}

export const READINGS = defineFormat<Readings[]>('air-readings', 1);
export const WEATHER_ROWS = defineFormat<WeatherRows[]>('air-weather', 1);
export const HOURLY = defineFormat<Hourly>('air-hourly', 1);

export const FEWEST_HOURS = 18;

/** The mean of the 24 hours before `end`, an index into `values`; NaN where too few of them have a value. */
export function dayMean(values: Float32Array, end: number): number {
  const known = values.subarray(Math.max(0, end - 24), Math.max(0, end)).filter((value) => !Number.isNaN(value));
  return known.length >= FEWEST_HOURS ? known.reduce((a, b) => a + b) / known.length : Number.NaN;
}
