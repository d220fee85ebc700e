import { InputError } from 'headrace/pipeline';
import { type Column, headers, type Table, type TimeColumns, timeColumns } from 'headrace/read';
import type { Params } from '../pipeline.ts';

export type ColumnFlags = Pick<Params, 'timeColumn' | 'zoneColumn' | 'latColumn' | 'lonColumn' | 'countColumn'>;

export type PlaceColumns = { lat: Column; lon: Column } | { zone: Column };

export interface TripColumns extends TimeColumns {
  place?: PlaceColumns;
  count?: Column;
  /** Where the counts are finer than their time shows, it tells an hour's rows apart. */
  minute?: Column;
  dropoff?: { time: Column; place: PlaceColumns };
}

const each = (starts: string[], ends: readonly string[]): string[] =>
  starts.flatMap((start) => ends.map((end) => `${start}_${end}`));

const TLC_PREFIXES = ['tpep', 'lpep', 'trip'];
const SALES = ['order', 'transaction', 'invoice', 'sale'];
const ZONE = ['zone', 'zone_id', 'location_id', 'district', 'district_id', 'station_id'];
const [PICKUP, DROPOFF] = [
  ['pickup', 'start', 'pu', 'origin'],
  ['dropoff', 'end', 'do', 'destination'],
];

const NAMES = {
  time: [
    ...['pickup_datetime', ...each(TLC_PREFIXES, ['pickup_datetime']), 'pickup_time', 'pickup_date', 'pickup_hour'],
    ...['started_at', 'start_time', 'start_datetime', 'start_date', 'trip_start_timestamp'],
    ...['datetime', 'timestamp', 'date', 'day', 'time', 'hour'],
    ...['ordered_at', 'created_at', ...each(SALES, ['datetime', 'date', 'time']), 'ds', 'hour_ending', 'interval_end'],
  ],
  date: ['pickup_date', 'start_date', 'date', 'day', ...each(SALES, ['date'])],
  clock: ['pickup_time', 'start_time', 'time', 'pickup_hour', ...headers.HOUR_NAMES, ...each(SALES, ['time'])],
  lat: [...each(PICKUP, headers.LATITUDE.names), 'start_station_latitude', ...headers.LATITUDE.names],
  lon: [...each(PICKUP, headers.LONGITUDE.names), 'start_station_longitude', ...headers.LONGITUDE.names],
  zone: [...each(PICKUP, ZONE), ...ZONE],
  count: [
    'pickups',
    'pickup_count',
    'count',
    'rides',
    'trips',
    'orders',
    'rentals',
    'cnt',
    'demand',
    'value',
    'n',
    'y',
  ],
  dropoffTime: [
    ...['dropoff_datetime', ...each(TLC_PREFIXES, ['dropoff_datetime'])],
    ...['dropoff_time', 'ended_at', 'end_time', 'stop_time'],
  ],
  dropoffLat: [...each(DROPOFF, headers.LATITUDE.names), 'end_station_latitude'],
  dropoffLon: [...each(DROPOFF, headers.LONGITUDE.names), 'end_station_longitude'],
  dropoffZone: each(DROPOFF, ZONE),
};

export function expectedColumns(flags: ColumnFlags): string[] {
  return [...Object.values(flags).filter((name) => name !== undefined), ...Object.values(NAMES).flat(), 'year'];
}

export function findTripColumns(table: Table, flags: ColumnFlags, kind: 'trips' | 'counts'): TripColumns {
  const when = timeColumns.findTime(table, {
    what: 'pickup time',
    names: NAMES.time,
    dateNames: NAMES.date,
    clockNames: NAMES.clock,
    flag: '--time-column',
    given: flags.timeColumn,
  });
  const place = findPlace(table, flags, kind === 'counts' ? [...NAMES.zone, 'unique_id'] : NAMES.zone);
  const counted = { what: 'count', names: NAMES.count, flag: '--count-column', given: flags.countColumn };
  const minute = table.columns.find(({ name }) => /^min(ute)?s?\b/i.test(name));
  if (kind === 'counts') return { ...when, place, minute, count: table.require(counted) };
  // Beside a place, `count` may well be the passengers.
  const names = [
    'pickups',
    'rides',
    'pickup_count',
    ...(place ? [] : ['count', 'cnt', 'trips', 'orders', 'rentals', 'demand']),
  ];
  if (table.find({ what: 'count', names })) {
    throw new InputError('it has a column of counts, where --trips takes a row for a trip. Give it to --counts.', {
      file: table.name,
    });
  }
  return { ...when, place, dropoff: place && !when.clock ? findDropoff(table, place) : undefined };
}

function findPlace(table: Table, flags: ColumnFlags, names: string[]): PlaceColumns | undefined {
  const zone = { what: 'pickup place', names, flag: '--zone-column', given: flags.zoneColumn };
  const lat = { what: 'pickup latitude', names: NAMES.lat, flag: '--lat-column', given: flags.latColumn };
  const lon = { what: 'pickup longitude', names: NAMES.lon, flag: '--lon-column', given: flags.lonColumn };
  if (zone.given !== undefined && (lat.given ?? lon.given) !== undefined)
    throw new InputError('--lat-column and --lon-column have no effect beside --zone-column. Give one or the other.');
  if (zone.given !== undefined) return { zone: table.require(zone) };
  // Coordinates come before a zone, unless they are such as `lat (centroid)`.
  const plain = table.columns.filter(({ name }) => !headers.hasTellingNote(name));
  const hasPlain = [lat, lon].some(
    (spec) => spec.given !== undefined || headers.findColumn({ ...table, columns: plain }, spec),
  );
  const found = hasPlain ? undefined : table.find(zone);
  if (found) return { zone: found };
  return table.find(lat) || table.find(lon) ? { lat: table.require(lat), lon: table.require(lon) } : undefined;
}

function findDropoff(table: Table, pickup: PlaceColumns): TripColumns['dropoff'] {
  const time = table.find({ what: 'dropoff time', names: NAMES.dropoffTime });
  const zone = table.find({ what: 'dropoff zone', names: NAMES.dropoffZone });
  const lat = table.find({ what: 'dropoff latitude', names: NAMES.dropoffLat });
  const lon = table.find({ what: 'dropoff longitude', names: NAMES.dropoffLon });
  const place = 'zone' in pickup ? zone && { zone } : lat && lon && { lat, lon };
  return time && place && { time, place };
}
