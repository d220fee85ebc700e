import { distanceKm, InputError, toPoint } from 'headrace/pipeline';
import { type ColumnSpec, canonicalId, headers, type Notes, quote, quoteAll, type Table } from 'headrace/read';
import type { ColumnFlags } from '../params.ts';
import type { Site } from './network.ts';

export const STATION_NAMES = [
  'climate_identifier',
  'station_number',
  'station_id',
  'station',
  'stationsnummer',
  'site',
  'id',
  'number',
  'stations_id',
  'climate_id',
  'id_climatologique',
];
/** Further apart than this, two positions under one id are worth a word. */
const SAME_PLACE_KM = 5;

/** The course's stations file, which has no header. */
export const COURSE_STATION_COLUMNS = [
  'station',
  'name',
  'measurement_height',
  'latitude',
  'longitude',
  'readings_from',
  'readings_to',
  'elevation',
];

export function stationSpecs(
  flags: ColumnFlags,
  table?: Table,
): Record<'station' | 'lat' | 'lon' | 'elevation', ColumnSpec> {
  // Elsewhere than in Environment Canada's GeoMet service, x and y may be metres.
  const [x, y] = table?.find({ what: 'station id', names: ['climate_identifier'] }) ? [['x'], ['y']] : [[], []];
  return {
    station: { what: 'station id', names: STATION_NAMES, flag: '--station-column', given: flags.stationColumn },
    lat: {
      ...headers.LATITUDE,
      names: [...headers.LATITUDE.names, 'geogr_breite', 'geo_breite', ...y],
      flag: '--lat-column',
      given: flags.latColumn,
    },
    lon: {
      ...headers.LONGITUDE,
      names: [...headers.LONGITUDE.names, 'geogr_laenge', 'geo_laenge', ...x],
      flag: '--lon-column',
      given: flags.lonColumn,
    },
    elevation: {
      what: 'elevation',
      names: ['elevation', 'altitude', 'elev', 'stationshoehe'],
      flag: '--elevation-column',
      given: flags.elevationColumn,
    },
  };
}

/** Notes which of the flags for stations name a column of this table. */
export function noteStationFlags(table: Table, flags: ColumnFlags, notes: Notes): void {
  for (const { flag = '', given, what } of Object.values(stationSpecs(flags))) {
    if (given === undefined) continue;
    const columns = quoteAll(
      table.columns.map(({ name }) => name),
      40,
    );
    notes.flag(
      flag,
      Boolean(table.find({ what, names: [given] })),
      `no file has a column ${quote(given)}. Those of ${table.name} are ${columns}`,
    );
  }
}

/** Reads a table that has a row for each station, or for each place that a station has stood. */
export function readStationTable(table: Table, flags: ColumnFlags, notes: Notes): ReturnType<typeof readSites> {
  // NOAA's isd-history.csv has the id in two parts.
  const [usaf, wban] = ['USAF', 'WBAN'].map((name) => table.find({ what: name, names: [name] }));
  const id =
    usaf && wban && !flags.stationColumn
      ? `${table.text(usaf)} || lpad(${table.text(wban)}, 5, '0')`
      : table.text(table.require(headers.ifPresent(stationSpecs(flags).station)));
  return readSites(table, id, flags, notes);
}

/**
 * The stations of a table, given SQL for their id, with how many rows name no station or no place. A table of readings
 * repeats them, so each is taken once.
 */
export async function readSites(
  table: Table,
  id: string,
  flags: ColumnFlags,
  notes: Notes,
): Promise<{ sites: Site[]; unplaced: number }> {
  const specs = stationSpecs(flags, table);
  const [latitude, longitude] = [specs.lat, specs.lon].map((spec) => table.require(headers.ifPresent(spec)));
  const [lat, lon] = [await table.degrees(latitude), await table.degrees(longitude)];
  const name = table.find({ what: 'station name', names: ['station_name', 'name', 'stationsname'] });
  const height = table.find(headers.ifPresent(specs.elevation));
  const since = table.find({ what: 'first day', names: ['von_datum'] });
  const rows = await table.query<
    Record<'id' | 'name', string | null> & Record<'lat' | 'lon' | 'elevation' | 'since', number | null> & { n: number }
  >(
    `SELECT ${id} AS id, ${lat} AS lat, ${lon} AS lon, ${since ? `epoch(${await table.time(since)}) / 60` : 'NULL'} AS since,
            min(${name ? table.text(name) : 'NULL'}) AS name,
            min(${height ? `${await table.number(height)} * ${headers.metresPerUnit(headers.labelOf(height))}` : 'NULL'}) AS elevation, count(*) AS n
     FROM rows WHERE NOT ${table.overflows}
     GROUP BY 1, 2, 3, 4 ORDER BY 1, n DESC, 2, 3, 4`,
  );
  let unplaced = 0;
  const sites = rows.id.flatMap((written, row): Site[] => {
    const place = toPoint(rows.lat[row], rows.lon[row]);
    if (!written || !place) unplaced += rows.n[row];
    if (!written || !place) return [];
    const metres = rows.elevation[row] ?? Number.NaN;
    const elevation = metres > -450 && metres < 9000 ? metres : undefined;
    return [
      {
        id: canonicalId(written),
        name: rows.name[row] ?? written,
        ...place,
        elevation,
        ...(since && { from: rows.since[row] ?? undefined }),
      },
    ];
  });
  if (!since) notes.warn(...describeScattered(table.name, sites));
  if (sites.length > 0) return { sites, unplaced };
  if (
    rows.id.every((written) => !written) &&
    rows.lat.some((degrees) => degrees !== null) &&
    rows.lon.some((degrees) => degrees !== null)
  )
    throw new InputError('no row has a station id.', { file: table.name });
  const isLatitude = !rows.lat.some((degrees) => degrees !== null && Math.abs(degrees) <= 90);
  const [what, column] = isLatitude ? ['latitude', latitude] : ['longitude', longitude];
  throw await table.errorAt(
    'true',
    column,
    (cell) => `no station has coordinates in degrees: the first ${what} is ${quote(cell)}.`,
  );
}

function describeScattered(file: string, sites: Site[]): string[] {
  const commonest = new Map(sites.toReversed().map((site) => [site.id, site]));
  const ids = new Set(
    sites.filter((site) => distanceKm(site, commonest.get(site.id) as Site) > SAME_PLACE_KM).map(({ id }) => id),
  );
  if (ids.size === 0) return [];
  return [
    `${file}: stations with positions over ${SAME_PLACE_KM} km apart are taken to stand at the commonest: ${quoteAll([...ids])}. If they are several, give each its own id.`,
  ];
}
