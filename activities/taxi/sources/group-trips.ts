import type { InputError } from '../../../lib/errors.ts';
import type { Box } from '../../../lib/geo.ts';
import { quote } from '../../../lib/read/columns.ts';
import { firstFault } from '../../../lib/read/faults.ts';
import type { Column, Table, TimeOptions } from '../../../lib/read/table.ts';
import { type PlaceKey, placeSql } from './place-sql.ts';
import type { TripColumns } from './trip-columns.ts';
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

/** In place of a fault, it marks a group of dropoffs. */
export const DROPOFF = -1;

/** One entry for each fault, hour and place that has pickups, and each hour and place that has dropoffs, by hour. */
export interface Groups {
  fault: number[];
  hour: number[];
  place: PlaceKey[];
  rows: number[];
  trips: number[];
  districtOf(place: PlaceKey): string;
  /** An error about the first row that has this fault. */
  explain(fault: number): Promise<InputError>;
}

/** Reads the table once, and sums its pickups and dropoffs by hour and place. */
export async function groupTrips(table: Table, columns: TripColumns, options: GroupOptions): Promise<Groups> {
  const { dropoff, count, clock } = columns;
  const time = await table.time(columns.time, { ...options.time, clock });
  const trips = count ? await table.number(count, { whole: true }) : '1';
  const place = await placeSql(table, columns.place, options.zones);
  const endTime = dropoff && (await table.time(dropoff.time, { ...options.time, like: columns.time }));
  const endPlace = dropoff && (await placeSql(table, dropoff.place, options.zones));

  // DuckDB would parse a cell again at each mention, so the innermost query parses each once and names it.
  const named = (prefix: string, parsed: string[] = []): string[] => parsed.map((_, index) => prefix + index);
  const [starts, ends] = [named('start_', place.parsed), named('end_', endPlace?.parsed)];
  const parsed = [
    `${table.overflows} AS overflows, ${time} AS time, ${trips} AS trips, ${endTime ?? 'NULL'} AS end_time`,
    ...[...place.parsed, ...(endPlace?.parsed ?? [])].map((sql, index) => `${sql} AS ${[...starts, ...ends][index]}`),
  ];
  const faultOf = (overflows: string, when: string, amount: string, where: string[]): string =>
    firstFault([overflows, `${when} IS NULL`, `${amount} IS NULL OR ${amount} < 0`, ...place.faults(where)]);
  const hourOf = (moment: string): string => `floor(epoch(${moment}) / 3600)::INTEGER`;
  const judged = `SELECT *, ${faultOf('overflows', 'time', 'trips', starts)} AS fault FROM (SELECT ${parsed} FROM rows)`;
  const pickup = `fault, ${hourOf('time')} AS hour, CASE WHEN fault = 0 THEN ${place.key(starts)} END AS place`;
  const [west, south, east, north] = options.area;
  const values = { west, south, east, north };

  const groups = await table.query<Record<'fault' | 'hour' | 'rows' | 'trips', number> & { place: PlaceKey }>(
    endPlace
      ? `SELECT coalesce(fault, ${DROPOFF}) AS fault, coalesce(hour, end_hour) AS hour,
                coalesce(place, end_place) AS place, count(*)::DOUBLE AS rows
         FROM (SELECT ${pickup}, CASE WHEN NOT (${endPlace.faults(ends).join(' OR ')}) THEN ${endPlace.key(ends)} END AS end_place,
                      CASE WHEN NOT overflows AND end_time >= time THEN ${hourOf('end_time')} END AS end_hour
               FROM (${judged}))
         GROUP BY GROUPING SETS ((fault, hour, place), (end_hour, end_place))
         HAVING grouping(fault) = 0 OR (end_hour IS NOT NULL AND end_place IS NOT NULL)
         ORDER BY 2, 3`
      : `SELECT fault, hour, place, count(*)::DOUBLE AS rows ${count ? ', sum(trips) AS trips' : ''}
         FROM (SELECT ${pickup}, trips FROM (${judged}))
         GROUP BY fault, hour, place
         ORDER BY hour, place`,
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
    return table.errorAt(
      `(${faultOf(table.overflows, time, trips, place.parsed)}) = ${code}`,
      column,
      sentence,
      values,
    );
  };
  return { ...groups, trips: count ? groups.trips : groups.rows, districtOf: place.districtOf, explain };
}
