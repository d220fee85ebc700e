import { toPoint } from '../../../lib/geo.ts';
import { quote } from '../../../lib/read/columns.ts';
import { LATITUDE, LONGITUDE } from '../../../lib/read/common-columns.ts';
import { canonicalId } from '../../../lib/read/ids.ts';
import type { ColumnSpec, Table } from '../../../lib/read/table.ts';
import type { ColumnFlags } from '../params.ts';
import type { Site } from './network.ts';

export const STATION_NAMES = ['station_number', 'station_id', 'station', 'stationsnummer', 'site', 'id', 'number'];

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

export function stationSpecs(flags: ColumnFlags): Record<'station' | 'lat' | 'lon', ColumnSpec> {
  return {
    station: { what: 'station id', names: STATION_NAMES, flag: '--station-column', given: flags.stationColumn },
    lat: { ...LATITUDE, flag: '--lat-column', given: flags.latColumn },
    lon: { ...LONGITUDE, flag: '--lon-column', given: flags.lonColumn },
  };
}

/**
 * The stations of a table, given SQL for their id, with how many rows name no station or no place. A table of readings
 * repeats them, so each is taken once.
 */
export async function readSites(
  table: Table,
  id: string,
  flags: ColumnFlags,
): Promise<{ sites: Site[]; unplaced: number }> {
  const specs = stationSpecs(flags);
  const latitude = table.require(specs.lat);
  const [lat, lon] = [await table.number(latitude), await table.number(table.require(specs.lon))];
  const name = table.find({ what: 'station name', names: ['station_name', 'name'] });
  const height = table.find({
    what: 'elevation',
    names: ['elevation', 'altitude', 'elev'],
    flag: '--elevation-column',
    given: flags.elevationColumn,
  });
  const rows = await table.query<
    Record<'id' | 'name', string | null> & Record<'lat' | 'lon' | 'elevation', number | null> & { n: number }
  >(
    `SELECT ${id} AS id, ${lat} AS lat, ${lon} AS lon, min(${name ? table.text(name) : 'NULL'}) AS name,
            min(${height ? await table.number(height) : 'NULL'}) AS elevation, count(*) AS n
     FROM rows WHERE NOT ${table.overflows}
     GROUP BY 1, 2, 3 ORDER BY 1, n DESC, 2, 3`,
  );
  let unplaced = 0;
  const sites = rows.id.flatMap((written, row): Site[] => {
    const place = toPoint(rows.lat[row], rows.lon[row]);
    if (!written || !place) unplaced += rows.n[row];
    if (!written || !place) return [];
    const metres = rows.elevation[row] ?? Number.NaN;
    const elevation = metres > -450 && metres < 9000 ? metres : undefined;
    return [{ id: canonicalId(written), name: rows.name[row] ?? written, ...place, elevation }];
  });
  if (sites.length > 0) return { sites, unplaced };
  throw await table.errorAt(
    'true',
    latitude,
    (cell) => `no station has coordinates in degrees: the first latitude is ${quote(cell)}.`,
  );
}
