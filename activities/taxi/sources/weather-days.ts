import { mean } from 'headrace/ml';
import { defineFormat, distanceKm, type Point } from 'headrace/pipeline';

export const ELEMENTS = ['PRCP', 'TMIN', 'TMAX', 'AWND'];
export const ELEMENT_NAMES = ['precipitation', 'lowest temperature', 'highest temperature', 'wind'];
export const ELEMENT_UNITS = ['mm', '°C', '°C', 'm/s'];

export interface Reading {
  station: string;
  day: number;
  /** An index into `ELEMENTS`. */
  element: number;
  value: number;
}

/** The city's weather by day. */
export interface Weather {
  firstDay: number;
  /** days × elements, in `ELEMENT_UNITS`. NaN where no station has a value. */
  values: Float32Array;
}

export const WEATHER = defineFormat<Weather>('taxi-weather', 1);

const NEAREST = 3;

export function weatherOn({ firstDay, values }: Weather, day: number, element: number): number {
  return values[(day - firstDay) * ELEMENTS.length + element] ?? Number.NaN;
}

/**
 * The mean over the stations, after each one's gaps have taken the mean of the three nearest that have a value.
 * A station with no coordinates takes the mean of all the others.
 */
export function combineStations(readings: Reading[], places: Map<string, Point>): Weather {
  const firstDay = readings.reduce((first, { day }) => Math.min(first, day), Number.POSITIVE_INFINITY);
  const lastDay = readings.reduce((last, { day }) => Math.max(last, day), firstDay);
  const size = (lastDay - firstDay + 1) * ELEMENTS.length;
  const ids = [...new Set(readings.map(({ station }) => station))].sort();
  const series = new Map(ids.map((id) => [id, new Float32Array(size).fill(Number.NaN)]));
  for (const { station, day, element, value } of readings) {
    (series.get(station) as Float32Array)[(day - firstDay) * ELEMENTS.length + element] = value;
  }
  const stations = ids.map((id) => {
    const here = places.get(id);
    const distance = (other: string): number =>
      here && places.has(other) ? distanceKm(here, places.get(other) as Point) : Number.MAX_VALUE;
    const others = ids.filter((other) => other !== id).sort((a, b) => distance(a) - distance(b));
    const sources = others.map((other) => series.get(other) as Float32Array);
    return { own: series.get(id) as Float32Array, sources, used: here ? NEAREST : sources.length };
  });
  const values = Float32Array.from({ length: size }, (_, at) =>
    mean(
      stations.map(({ own, sources, used }) => {
        if (!Number.isNaN(own[at])) return own[at];
        const known = sources.map((source) => source[at]).filter((value) => !Number.isNaN(value));
        return mean(known.slice(0, used));
      }),
    ),
  );
  return { firstDay, values };
}
