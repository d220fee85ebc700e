import {
  type Box,
  type FileRef,
  localFile,
  type Ref,
  type RowCounts,
  readTables,
  type Span,
  step,
} from 'headrace/pipeline';
import {
  type DateOrder,
  type FaultTally,
  headers,
  NOTABLE_SHARE,
  type Notes,
  quote,
  startReading,
  type Table,
  timeColumns,
} from 'headrace/read';
import { counted } from 'headrace/report';
import { checkGroups } from './sources/check.ts';
import { COUNTS, type Counts, extentOf } from './sources/counts.ts';
import { type GroupOptions, groupTrips } from './sources/group-trips.ts';
import { settleRepeats } from './sources/repeats.ts';
import { STRAY_DATE, tallyGroups } from './sources/tally.ts';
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
  hourLabels?: 'start' | 'end';
  sheet?: string;
  /** The first hour to leave out. */
  cutoff?: number;
}

export interface Cleaned {
  name: string;
  counts: Ref<Counts>;
  /** A large table is stored in blocks of days. `counts` is then the first, and these follow it. */
  laterCounts?: Ref<Counts>[];
  rows: RowCounts;
  /** From its first hour to its last. It is absent where all its rows lie after the cutoff. */
  hours?: Span;
  /** Why no row has a place that can be used. Beside other files it is a warning; alone, an error. */
  unusable?: string;
  /** Whether it has columns that only New York's Taxi and Limousine Commission uses. */
  hasTlcColumns?: boolean;
  isCounts?: boolean;
}

const AROUND_NEW_YORK: Box = [-80, 40, -70, 50];
const TLC_COLUMN = /^([tl]peppickup|pulocationid$|dispatchingbase|trippickupdatetime$)/;
/** Elsewhere, the area reaches this many degrees from the middle of the trips. */
const REACH = 3;

/** Counts one file's pickups and dropoffs by hour and district. A zip file may hold several tables. */
export const clean = step({ pool: 'cpu' }, async (input: CleanInput, context): Promise<Cleaned[]> => {
  const { artifacts } = context;
  const expect = expectedColumns(input.columns);
  const reading = startReading(context, input);
  const { notes } = reading;
  const tables = await readTables(
    await localFile(input.file, context),
    reading,
    { expect },
    async (table): Promise<Cleaned> => {
      const columns = findTripColumns(table, input.columns, input.kind);
      const byCoordinates = columns.place !== undefined && 'lat' in columns.place;
      const zones = input.zones && byCoordinates ? await loadZoneFinder(artifacts, input.zones) : undefined;
      const time = { dateOrder: input.dateOrder, timeZone: input.timeZone, writtenIn: input.timeZone };
      const endsHours = await readLabels(table, columns, input, notes);
      const area = (input.area as Box) ?? AROUND_NEW_YORK;
      const options: GroupOptions = { time, endsHours, zones, area, scratch: context.scratch };

      let groups = await groupTrips(table, columns, options);
      if (!input.area && liesElsewhere(groups.faults)) {
        groups = await groupTrips(table, columns, { ...options, area: await areaAround(table, columns) });
      }
      const unusable = await checkGroups(table, columns, groups);
      if (!unusable) notes.warn(...(await groups.faults.warnings()));
      if (input.area) notes.flag('--area', byCoordinates, 'no file has coordinates');
      const known = [columns.time, columns.clock, columns.count, columns.minute, ...Object.values(columns.parts ?? {})];
      if (!columns.place && table.columns.some((column) => !known.includes(column))) {
        context.warn(
          `${table.name} is read as one place. If a column holds zones, name it with --zone-column; coordinates, with --lat-column and --lon-column.`,
        );
      }

      const timeZone = input.timeZone ?? NEW_YORK.timeZone;
      const { blocks, spans, rows, strayHour } = tallyGroups(
        await settleRepeats(groups, timeZone, notes),
        timeZone,
        input.cutoff,
      );
      if (strayHour !== undefined && rows.dropped[STRAY_DATE] > NOTABLE_SHARE * rows.read) {
        const cause = (cell: string): string =>
          `${counted(rows.dropped[STRAY_DATE], 'row')} on days far from the rest, or with very few trips, are dropped. This one has ${quote(cell)}.`;
        notes.warn((await groups.errorInHour(strayHour, cause)).message);
      }
      const placing = !columns.place ? 'single' : byCoordinates && !zones ? 'grid' : 'zone';
      const stored: Ref<Counts>[] = [];
      for (const block of blocks) stored.push(await artifacts.save(COUNTS, { placing, ...block }));
      return {
        name: table.name,
        counts: stored[0],
        laterCounts: stored.length > 1 ? stored.slice(1) : undefined,
        rows,
        hours: spans.length > 0 ? extentOf(spans) : undefined,
        unusable,
        isCounts: groups.isCounts,
        hasTlcColumns: table.columns.some(({ name }) => TLC_COLUMN.test(headers.keyOf(name))),
      };
    },
  );
  context.noteReading(notes.summary);
  return tables;
});

/** Whether each time names the end of its hour. It warns of what else the table says of its times. */
async function readLabels(
  table: Table,
  { time, clock }: TripColumns,
  input: CleanInput,
  notes: Notes,
): Promise<boolean> {
  const stated = timeColumns.statedClock(table, [time, clock]);
  if (stated?.kind === 'zone' && input.timeZone === undefined)
    notes.warn(
      `${table.name}: its times are in ${stated.zone}, and stay so. Train with --time-zone to convert them to the city's own.`,
    );
  if (input.hourLabels) return input.hourLabels === 'end';
  return input.kind === 'counts' && timeColumns.detectHourEnding(table, { column: time, clock }, notes);
}

/** Where few rows have a place at all, a handful of stray fixes must not move the city. */
function liesElsewhere({ read, kept, dropped }: FaultTally): boolean {
  return dropped['outside the area'] > Math.min(read / 2, 10 * kept);
}

async function areaAround(table: Table, { place }: TripColumns): Promise<Box> {
  const columns = place as Extract<TripColumns['place'], { lat: unknown }>;
  const [lat, lon] = [await table.degrees(columns.lat), await table.degrees(columns.lon)];
  const middle = await table.query<{ lat: number; lon: number }>(
    `SELECT round(approx_quantile(${lat}, 0.5)) AS lat, round(approx_quantile(${lon}, 0.5)) AS lon
     FROM rows WHERE ${lat} <> 0 OR ${lon} <> 0`,
  );
  const around = (degrees: number, sign: number, limit: number): number =>
    Math.max(-limit, Math.min(limit, degrees + sign * REACH));
  const [[north], [east]] = [middle.lat, middle.lon];
  return [around(east, -1, 180), around(north, -1, 90), around(east, 1, 180), around(north, 1, 90)];
}
