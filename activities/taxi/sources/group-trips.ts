import type { Box, InputError } from 'headrace/pipeline';
import {
  type Fault,
  FaultTally,
  firstFault,
  overflowFault,
  type Table,
  type TimeOptions,
  timeColumns,
} from 'headrace/read';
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
  'repeated',
] as const;

export interface GroupOptions {
  time: TimeOptions;
  /** Whether each time names the end of its hour. */
  endsHours: boolean;
  area: Box;
  zones?: ZoneFinder;
}

export const UNKNOWN_COUNT = FAULTS.indexOf('no readable count');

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
  isCounts: boolean;
  /** Of a table of counts in which some group has several rows. */
  repeats?: Repeats;
  faults: FaultTally;
  /** An error about the first row in an hour. */
  errorInHour(hour: number, cause: (cell: string) => string): Promise<InputError>;
}

/** Per group: what its rows that share a place and an exact time amount to. */
interface Repeats {
  /** The trips, with equal rows counted once. */
  once: number[];
  /** The rows that equal an earlier one. */
  copies: number[];
  /** The times with several rows that all have one count above 1. Parts of a total seldom do. */
  alike: number[];
  /** The times with rows that differ. */
  unlike: number[];
}

type Row = Record<'fault' | 'hour' | 'rows' | 'trips', number> & { place: PlaceKey };

/** Whole numbers divide faster than fractions, but towards zero, so the count starts long before any date. */
const HOURS_BEFORE_1970 = 100_000_000;
const hourOf = (moment: string): string =>
  `((epoch_us(${moment}) + ${HOURS_BEFORE_1970} * 3600000000) // 3600000000 - ${HOURS_BEFORE_1970})::INTEGER`;

/** Reads the table once, and sums its pickups and dropoffs by hour and place. */
export async function groupTrips(table: Table, columns: TripColumns, options: GroupOptions): Promise<Groups> {
  const { dropoff, count, clock, parts } = columns;
  const written = await table.time(columns.time, { ...options.time, clock, parts });
  const time = options.endsHours ? `(${written} - INTERVAL 1 SECOND)` : written;
  const trips = count ? await table.number(count, { whole: true }) : '1';
  const place = await placeSql(table, columns.place, options.zones);
  const endTime = dropoff && (await table.time(dropoff.time, { ...options.time, like: columns.time }));
  const endPlace = dropoff && (await placeSql(table, dropoff.place, options.zones));

  // DuckDB would parse a cell again at each mention, so the innermost query parses each once and names it.
  const named = (prefix: string, parsed: string[] = []): string[] => parsed.map((_, index) => prefix + index);
  const [starts, ends] = [named('start_', place.parsed), named('end_', endPlace?.parsed)];
  const parsed = [
    `${table.overflows} AS overflows, ${time} AS time, ${trips} AS trips, ${endTime ?? 'NULL'} AS end_time`,
    `${columns.minute?.id ?? 'NULL'} AS minute`,
    ...[...place.parsed, ...(endPlace?.parsed ?? [])].map((sql, index) => `${sql} AS ${[...starts, ...ends][index]}`),
  ];
  const conditions = (overflows: string, when: string, amount: string, where: string[]): string[] => [
    overflows,
    `${when} IS NULL`,
    `${amount} IS NULL OR ${amount} < 0`,
    ...place.faults(where),
  ];
  const judged = `SELECT *, ${firstFault(conditions('overflows', 'time', 'trips', starts))} AS fault FROM (SELECT ${parsed} FROM rows)`;
  // A row with no readable count keeps its place, whose hour is then unknown.
  const placed = `fault = 0 OR (fault = ${UNKNOWN_COUNT} AND ${firstFault(['false', ...place.faults(starts)])} = 0)`;
  const pickup = `fault, ${hourOf('time')} AS hour, CASE WHEN ${count ? placed : 'fault = 0'} THEN ${place.key(starts)} END AS place`;
  const [west, south, east, north] = options.area;
  const values = { west, south, east, north };

  const groups = await table.query<Row>(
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
         ORDER BY hour, place ${count ? ', fault' : ''}`,
    values,
  );

  // Most tables have one row for an hour and a place, and need no second look.
  const mayRepeat = count && groups.rows.some((rows, at) => rows > 1 && groups.fault[at] === 0);
  const repeats = mayRepeat
    ? await table.query<Record<keyof Repeats, number>>(repeatsSql(judged, pickup, starts), values)
    : undefined;

  const where = columns.place && ('zone' in columns.place ? columns.place.zone : columns.place.lat);
  const blame: Pick<Fault, 'column' | 'cure'>[] = [
    overflowFault(table),
    { column: timeColumns.likelyUnreadable(table, columns.time, clock), cure: 'Is --time-column needed?' },
    { column: count, cure: 'Is --count-column needed?' },
    { column: where },
    { column: where, cure: `The area is ${options.area}. Check --area.` },
    { column: where, cure: 'Check --zones.' },
  ];
  const faults = conditions(table.overflows, time, trips, place.parsed).map((when, at) => ({
    ...blame[at],
    reason: FAULTS[at + 1],
    when,
  }));
  const rowsByFault = FAULTS.map(() => 0);
  for (let at = 0; at < groups.rows.length; at++)
    if (groups.fault[at] !== DROPOFF) rowsByFault[groups.fault[at]] += groups.rows[at];
  return {
    ...groups,
    trips: count ? groups.trips : groups.rows,
    isCounts: count !== undefined,
    repeats,
    districtOf: place.districtOf,
    faults: new FaultTally(table, faults, rowsByFault, values),
    errorInHour: (hour, cause) => table.errorAt(`${hourOf(time)} = $hour`, columns.time, cause, { hour }),
  };
}

/** In the groups' order. `pickup` gives the fault, hour and place of the `judged` rows, and `starts` their place as written. */
function repeatsSql(judged: string, pickup: string, starts: string[]): string {
  const moment = ['fault', 'time', 'minute', ...starts];
  return `
    WITH equal AS (SELECT ${moment}, trips, count(*) AS rows FROM (${judged}) GROUP BY ALL),
    moments AS (
      SELECT ${pickup}, sum(rows) AS n, sum(trips) AS once, count(*) AS kinds
      FROM equal GROUP BY ${moment})
    SELECT sum(once) AS once, sum(n - kinds)::DOUBLE AS copies,
           count(*) FILTER (n > 1 AND kinds = 1 AND moments.once > 1) AS alike, count(*) FILTER (kinds > 1) AS unlike
    FROM moments GROUP BY fault, hour, place ORDER BY hour, place, fault`;
}
