import type { InputError } from '../../../lib/errors.ts';
import type { Box } from '../../../lib/geo.ts';
import { quote } from '../../../lib/read/columns.ts';
import type { Column, Table, TimeOptions } from '../../../lib/read/table.ts';
import { cellId, SINGLE_PLACE, zoneId } from './counts.ts';
import type { PlaceColumns, TripColumns } from './trip-columns.ts';
import type { ZoneFinder } from './zone-finder.ts';

/** Why a row is dropped. A row's fault is the first that applies, counted from 1; 0 is none. */
export const FAULTS = [
  '',
  'more cells than the header',
  'no readable time',
  'no readable count',
  'no place',
  'outside the area',
  'outside the zones',
] as const;

export interface GroupOptions {
  time: TimeOptions;
  area: Box;
  zones?: ZoneFinder;
}

/** One entry for each fault, hour and place that has pickups, and for each hour and place that has dropoffs. */
export interface Groups {
  isDropoff: boolean[];
  fault: number[];
  hour: number[];
  place: (number | string | null)[];
  rows: number[];
  trips: number[];
  districtOf(place: number | string | null): string;
  /** An error about the first row that has this fault. */
  explain(fault: number): Promise<InputError>;
}

/** A cell's two coordinates share one integer, which groups faster than a pair. */
const CELL_STRIDE = 40_000;
const CELL_ORIGIN = 20_000;

/** Reads the table once, and sums its pickups and dropoffs by hour and place. */
export async function groupTrips(table: Table, columns: TripColumns, options: GroupOptions): Promise<Groups> {
  const { dropoff, count, clock } = columns;
  const time = await table.time(columns.time, { ...options.time, clock });
  const trips = count ? await table.number(count) : '1';
  const place = await placeSql(table, columns.place, options.zones);
  const end = dropoff && {
    time: await table.time(dropoff.time, { ...options.time, like: columns.time }),
    place: await placeSql(table, dropoff.place, options.zones),
  };
  const faults = [table.overflows, `${time} IS NULL`, `NOT coalesce(${trips} >= 0, false)`, ...place.faults];
  const fault = `CASE ${faults.map((condition, index) => `WHEN ${condition} THEN ${index + 1}`).join(' ')} ELSE 0 END`;
  const hourOf = (sql: string): string => `floor(epoch(${sql}) / 3600)::INTEGER`;
  const start = `${fault} AS fault, ${hourOf(time)} AS hour, ${place.key} AS place, ${trips} AS trips`;
  const [west, south, east, north] = options.area;
  const values = { west, south, east, north };

  const groups = await table.query<{ [Key in keyof Omit<Groups, 'districtOf' | 'explain'>]: Groups[Key][number] }>(
    end
      ? `SELECT grouping(fault) = 1 AS "isDropoff", coalesce(fault, 0) AS fault,
                coalesce(hour, end_hour) AS hour, coalesce(place, end_place) AS place,
                count(*)::DOUBLE AS rows, sum(trips)::DOUBLE AS trips
         FROM (SELECT ${start}, ${end.place.key} AS end_place,
                      CASE WHEN NOT ${table.overflows} AND ${end.time} >= ${time} THEN ${hourOf(end.time)} END AS end_hour
               FROM rows)
         GROUP BY GROUPING SETS ((fault, hour, place), (end_hour, end_place))
         HAVING grouping(fault) = 0 OR (end_hour IS NOT NULL AND end_place IS NOT NULL)`
      : `SELECT false AS "isDropoff", fault, hour, place, count(*)::DOUBLE AS rows, sum(trips)::DOUBLE AS trips
         FROM (SELECT ${start} FROM rows)
         GROUP BY fault, hour, place`,
    values,
  );

  const where = columns.place && ('zone' in columns.place ? columns.place.zone : columns.place.lat);
  const causes: [Column | undefined, (cell: string) => string][] = [
    [columns.time, () => 'the row has more cells than the header. Check the separator and the quotes'],
    [columns.time, (cell) => `${quote(cell)} is not a date and time. Is --time-column needed?`],
    [count, (cell) => `${quote(cell)} is not a count. Is --count-column needed?`],
    [where, (cell) => `${quote(cell)} is not a place`],
    [where, (cell) => `the place at latitude ${cell} is outside the area ${options.area}. Check --area`],
    [where, (cell) => `the place at latitude ${cell} is in none of the zones. Check --zones`],
  ];
  const explain = (code: number): Promise<InputError> => {
    const [column = columns.time, cause] = causes[code - 1];
    const sentence = (cell: string): string => `${cause(cell).replace(/[^?]$/, '$&.')} Too few rows can be used.`;
    return table.errorAt(`(${fault}) = ${code}`, column, sentence, values);
  };
  return { ...groups, districtOf: place.districtOf, explain };
}

interface PlaceSql {
  /** NULL where the place has a fault. */
  key: string;
  faults: string[];
  districtOf: Groups['districtOf'];
}

async function placeSql(table: Table, columns: PlaceColumns | undefined, zones?: ZoneFinder): Promise<PlaceSql> {
  if (!columns) return { key: '0', faults: [], districtOf: () => SINGLE_PLACE };
  if ('zone' in columns) {
    const text = table.text(columns.zone);
    const key = `CASE WHEN lower(${text}) NOT IN ('na', 'n/a', 'nan', 'null') THEN ${text} END`;
    return { key, faults: [`(${key}) IS NULL`], districtOf: (id) => zoneId(id as string) };
  }
  const [lat, lon] = [await table.number(columns.lat), await table.number(columns.lon)];
  // Receivers without a fix write 0, 0.
  const known = `coalesce(${lat} <> 0 OR ${lon} <> 0, false) AND ${lat} IS NOT NULL AND ${lon} IS NOT NULL`;
  const inside = `${lat} BETWEEN $south AND $north AND ${lon} BETWEEN $west AND $east`;
  const faults = [`NOT (${known})`, `NOT (${inside})`];
  if (zones) {
    const key = `CASE WHEN ${known} AND ${inside} THEN ${table.compute([lat, lon], zones.find)}::INTEGER END`;
    return { key, faults: [...faults, `(${key}) IS NULL`], districtOf: (index) => zones.ids[index as number] };
  }
  // The nudge takes a tie such as 40.755, which binary holds a hair too low, away from zero.
  const hundredths = (degrees: string): string => `round(${degrees} * 100.00000000001)::INTEGER`;
  const cell = `${hundredths(lat)} * ${CELL_STRIDE} + ${hundredths(lon)} + ${CELL_ORIGIN}`;
  const districtOf = (key: unknown): string => {
    const north = Math.floor((key as number) / CELL_STRIDE);
    return cellId(north, (key as number) - north * CELL_STRIDE - CELL_ORIGIN);
  };
  return { key: `CASE WHEN ${known} AND ${inside} THEN ${cell} END`, faults, districtOf };
}
