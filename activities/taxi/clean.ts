import { InputError } from '../../lib/errors.ts';
import type { Box } from '../../lib/geo.ts';
import { sum } from '../../lib/ml/statistics.ts';
import { nameKey } from '../../lib/read/columns.ts';
import { localFile } from '../../lib/read/stored.ts';
import { type DateOrder, readTables, type Table } from '../../lib/read/table.ts';
import type { RowCounts } from '../../lib/runs/result.ts';
import { step } from '../../lib/steps/step.ts';
import type { FileRef, Ref } from '../../lib/store/ref.ts';
import { hourOfDay, type Span } from '../../lib/time.ts';
import { COUNTS, type Counts } from './sources/counts.ts';
import { DROPOFF, FAULTS, type GroupOptions, type Groups, groupTrips } from './sources/group-trips.ts';
import { tallyGroups } from './sources/tally.ts';
import { type ColumnFlags, expectedColumns, findTripColumns, type TripColumns } from './sources/trip-columns.ts';
import { loadZoneFinder } from './sources/zone-finder.ts';
import type { Zones } from './sources/zone-shapes.ts';
import { NEW_YORK } from './table/assumptions.ts';

/** How places and times are read. A model keeps it, so that newer trips are read as its own were. */
export interface Region {
  area?: number[];
  timeZone?: string;
  zones?: Ref<Zones>;
}

export interface CleanInput extends Region {
  file: FileRef;
  kind: 'trips' | 'counts';
  columns: ColumnFlags;
  dateOrder?: DateOrder;
  /** The first hour to leave out. */
  cutoff?: number;
}

export interface Cleaned {
  name: string;
  counts: Ref<Counts>;
  rows: RowCounts;
  /** From its first hour to its last. It is absent where all its rows lie after the cutoff. */
  hours?: Span;
  /** Why no row has a place that can be used. Beside other files it is a warning; alone, an error. */
  unusable?: string;
  /** Whether it has columns that only New York's Taxi and Limousine Commission uses. */
  hasTlcColumns?: boolean;
  warnings: string[];
}

const AROUND_NEW_YORK: Box = [-80, 40, -70, 50];
const TLC_COLUMN = /^([tl]peppickup|pulocationid$|dispatchingbase|trippickupdatetime$)/;
/** Elsewhere, the area reaches this many degrees from the middle of the trips. */
const REACH = 3;

/** Counts one file's pickups and dropoffs by hour and district. A zip file may hold several tables. */
export const clean = step(import.meta.url, async (input: CleanInput, context): Promise<Cleaned[]> => {
  const { artifacts } = context;
  const expect = expectedColumns(input.columns);
  return readTables(await localFile(input.file, context), context, { expect }, async (table) => {
    const columns = findTripColumns(table, input.columns, input.kind);
    const byCoordinates = columns.place !== undefined && 'lat' in columns.place;
    const zones = input.zones && byCoordinates ? await loadZoneFinder(artifacts, input.zones) : undefined;
    const time = { dateOrder: input.dateOrder, timeZone: input.timeZone };
    const options: GroupOptions = { time, zones, area: (input.area as Box) ?? AROUND_NEW_YORK };
    const warnings: string[] = [];

    let groups = await groupTrips(table, columns, options);
    if (!input.area && liesElsewhere(rowsByFault(groups))) {
      groups = await groupTrips(table, columns, { ...options, area: await areaAround(table, columns) });
    }
    const unusable = await checkGroups(table, groups);
    const known = [columns.time, columns.clock, columns.count];
    if (!columns.place && table.columns.some((column) => !known.includes(column) && !/^min/i.test(column.name))) {
      warnings.push(`${table.name} is read as one place. If a column holds zones, name it with --zone-column.`);
    }

    const { counts, rows } = tallyGroups(groups, input.timeZone ?? NEW_YORK.timeZone, input.cutoff);
    const hours =
      counts.spans.length > 0 ? ([counts.spans[0][0], counts.spans[counts.spans.length - 1][1]] as Span) : undefined;
    const placing = !columns.place ? 'single' : byCoordinates && !zones ? 'grid' : 'zone';
    return {
      name: table.name,
      counts: await artifacts.save(COUNTS, { placing, ...counts }),
      rows,
      hours,
      unusable,
      hasTlcColumns: table.columns.some(({ name }) => TLC_COLUMN.test(nameKey(name))),
      warnings,
    };
  });
});

/** The rows with each of `FAULTS`. */
function rowsByFault({ rows, fault }: Groups): number[] {
  const totals = FAULTS.map(() => 0);
  for (let at = 0; at < rows.length; at++) if (fault[at] !== DROPOFF) totals[fault[at]] += rows[at];
  return totals;
}

/** Where few rows have a place at all, a handful of stray fixes must not move the city. */
function liesElsewhere(rows: number[]): boolean {
  return rows[FAULTS.indexOf('outside the area')] > Math.min(sum(rows) / 2, 10 * rows[0]);
}

async function areaAround(table: Table, { place }: TripColumns): Promise<Box> {
  const columns = place as Extract<TripColumns['place'], { lat: unknown }>;
  const [lat, lon] = [await table.number(columns.lat), await table.number(columns.lon)];
  const middle = await table.query<{ lat: number; lon: number }>(
    `SELECT round(approx_quantile(${lat}, 0.5)) AS lat, round(approx_quantile(${lon}, 0.5)) AS lon
     FROM rows WHERE ${lat} <> 0 OR ${lon} <> 0`,
  );
  const around = (degrees: number, sign: number, limit: number): number =>
    Math.max(-limit, Math.min(limit, degrees + sign * REACH));
  const [[north], [east]] = [middle.lat, middle.lon];
  return [around(east, -1, 180), around(north, -1, 90), around(east, 1, 180), around(north, 1, 90)];
}

/** A few faulty rows are dropped and counted. A table made of them is the wrong table, or is being misread. */
async function checkGroups(table: Table, groups: Groups): Promise<Cleaned['unusable']> {
  const rows = rowsByFault(groups);
  const commonest = rows.indexOf(Math.max(...rows.slice(1)), 1);
  if (sum(rows) === 0) throw new InputError('it has no rows.', { file: table.name });
  if (sum(rows.slice(1, FAULTS.indexOf('no place'))) > sum(rows) / 2) throw await groups.explain(commonest);
  if (rows[0] === 0) return (await groups.explain(commonest)).message;
  const hours = new Set(groups.hour.filter((_, at) => groups.fault[at] === 0));
  if (hours.size > 2 && [...hours].every((hour) => hourOfDay(hour) === 0)) {
    const cause = 'its times are dates with no hour, and the forecast is hourly. Is --time-column needed?';
    throw new InputError(cause, { file: table.name });
  }
  return undefined;
}
