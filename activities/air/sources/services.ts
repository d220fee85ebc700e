import type { ServiceFile } from '../../../lib/download/service.ts';
import type { Point } from '../../../lib/geo.ts';
import { formatDay, type Span } from '../../../lib/time.ts';

const VARIABLES =
  'temperature_2m,dew_point_2m,relative_humidity_2m,pressure_msl,wind_speed_10m,wind_direction_10m,precipitation';

/** One file a day. A day with no readings has none. */
export function openAqDay(location: number, day: number): ServiceFile {
  const [year, month, date] = formatDay(day).split('-');
  return {
    service: 'openaq',
    baseUrl: 'https://openaq-data-archive.s3.amazonaws.com',
    path: `records/csv.gz/locationid=${location}/year=${year}/month=${month}/location-${location}-${year}${month}${date}.csv.gz`,
    optional: true,
  };
}

export function openMeteo({ lat, lon }: Point, [from, to]: Span, timeZone = 'auto'): ServiceFile {
  const query = {
    latitude: lat,
    longitude: lon,
    start_date: formatDay(from),
    end_date: formatDay(to - 1),
    hourly: VARIABLES,
    timezone: timeZone,
  };
  return {
    service: 'openmeteo',
    baseUrl: 'https://archive-api.open-meteo.com',
    path: `v1/archive?${new URLSearchParams(Object.entries(query).map(([key, value]) => [key, String(value)]))}`,
    name: 'open-meteo.json',
  };
}
