import type { Box } from 'headrace/pipeline';
import {
  type Fault,
  FaultTally,
  firstFault,
  overflowFault,
  type Table,
  type TimeOptions,
  timeColumns,
} from 'headrace/read';
import { DROPOFF, FAULTS, type Grouped, type Groups, gatherGroups, surveyGroups, UNKNOWN_COUNT } from './groups.ts';
import { placeSql } from './place-sql.ts';
import type { TripColumns } from './trip-columns.ts';
import type { ZoneFinder } from './zone-finder.ts';

export interface GroupOptions {
  time: TimeOptions;
  /** Whether each time names the end of its hour. */
  endsHours: boolean;
  area: Box;
  zones?: ZoneFinder;
  /** A folder for the groups that do not fit in memory. */
  scratch: string;
}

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

  const summed = endPlace
    ? `SELECT coalesce(fault, ${DROPOFF}) AS fault, coalesce(hour, end_hour) AS hour,
              coalesce(place, end_place) AS place, count(*) AS rows
       FROM (SELECT ${pickup}, CASE WHEN NOT (${endPlace.faults(ends).join(' OR ')}) THEN ${endPlace.key(ends)} END AS end_place,
                    CASE WHEN NOT overflows AND end_time >= time THEN ${hourOf('end_time')} END AS end_hour
             FROM (${judged}))
       GROUP BY GROUPING SETS ((fault, hour, place), (end_hour, end_place))
       HAVING grouping(fault) = 0 OR (end_hour IS NOT NULL AND end_place IS NOT NULL)`
    : `SELECT fault, hour, place, count(*) AS rows FROM (SELECT ${pickup} FROM (${judged})) GROUP BY fault, hour, place`;
  const gather = (from: string, amounts: string[]): Promise<Grouped> =>
    gatherGroups(table, { from, amounts, values }, place.districtOf, options.scratch);
  // Counts have about a row for each group, and DuckDB would take many times as long to sum them as `Grouper` does.
  const grouped = await (count
    ? gather(`SELECT ${pickup}, trips FROM (${judged})`, ['1', 'trips'])
    : gather(summed, ['rows', 'rows']));
  const { rowsByFault, ...survey } = surveyGroups(grouped.blocks);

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
  return {
    ...grouped,
    ...survey,
    isCounts: count !== undefined,
    repeated: 0,
    withRepeats: () => gather(repeatsSql(judged, pickup, starts), REPEAT_AMOUNTS),
    faults: new FaultTally(table, faults, rowsByFault, values),
    errorInHour: (hour, cause) => table.errorAt(`${hourOf(time)} = $hour`, columns.time, cause, { hour }),
  };
}

/** See `Groups.withRepeats`. */
const REPEAT_AMOUNTS = ['n', 'total', 'once', 'n - kinds', 'n > 1 AND kinds = 1 AND once > 1', 'kinds > 1'];

/**
 * A row for each place and exact time. `pickup` gives the fault, hour and place of the `judged` rows, and `starts` their
 * place as written.
 */
function repeatsSql(judged: string, pickup: string, starts: string[]): string {
  const moment = ['fault', 'time', 'minute', ...starts];
  return `
    SELECT ${pickup}, sum(rows) AS n, sum(trips * rows) AS total, sum(trips) AS once, count(*) AS kinds
    FROM (SELECT ${moment}, trips, count(*) AS rows FROM (${judged}) GROUP BY ALL)
    GROUP BY ${moment}`;
}
