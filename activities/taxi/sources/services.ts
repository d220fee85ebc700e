import { InputError, type ServiceFile } from 'headrace/pipeline';

export const TLC_SERVICES = ['yellow', 'green', 'fhv', 'fhvhv'] as const;

/** A GHCN-Daily id: country, network and station. */
export const NOAA_STATION_ID = /^(GHCND:)?[A-Z]{2}[0-9A-Z]{9}$/i;

export function tlcMonths(service: string, ranges: string[]): ServiceFile[] {
  return [...new Set(ranges.flatMap(monthsIn))].sort().map((month) => ({
    service: 'tlc',
    baseUrl: 'https://d37ci6vzurychx.cloudfront.net/trip-data',
    path: `${service}_tripdata_${month}.parquet`,
    whenAbsent: `TLC has not published ${service} trips for ${month}. Leave that month out of --months`,
  }));
}

function monthsIn(range: string): string[] {
  const [first, last = first] = range
    .split('..')
    .map((month) => Number(month.slice(0, 4)) * 12 + Number(month.slice(5)) - 1);
  if (last < first) throw new InputError(`--months ${range}: the range ends before it starts.`);
  return Array.from({ length: last - first + 1 }, (_, index) => {
    return `${Math.floor((first + index) / 12)}-${String(((first + index) % 12) + 1).padStart(2, '0')}`;
  });
}

export function noaaStation(given: string): ServiceFile {
  const id = stationId(given);
  return {
    service: 'noaa',
    baseUrl: 'https://www.ncei.noaa.gov/pub/data/ghcn/daily/by_station',
    path: `${id}.csv.gz`,
    whenAbsent: `NOAA has no station ${id}`,
  };
}

export function stationId(written: string): string {
  return written.toUpperCase().replace(/^GHCND:/, '');
}
