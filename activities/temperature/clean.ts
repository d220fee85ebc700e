import {
  type Artifacts,
  calendar,
  type FileRef,
  localFile,
  type Ref,
  type RowCounts,
  readTables,
  type Span,
  step,
} from 'headrace/pipeline';
import {
  type Column,
  type ColumnSpec,
  canonicalId,
  type DateOrder,
  headers,
  NOTABLE_SHARE,
  type Notes,
  quoteAll,
  startReading,
  type Table,
  type TableOptions,
} from 'headrace/read';
import { counted } from 'headrace/report';
import type { ColumnFlags, Conventions } from './params.ts';
import { isDwdStationTable, skipsDwdNote } from './sources/dwd.ts';
import { isdAsTable } from './sources/isd.ts';
import { mergeSites, SITES, type Site } from './sources/network.ts';
import { readPreamble } from './sources/preamble.ts';
import { readingOptions, temperatureSpec } from './sources/reading-columns.ts';
import { CHUNK, type Chunk, partitionYears } from './sources/readings.ts';
import { holdsNoReadings } from './sources/smhi-service.ts';
import { type Stations, stage } from './sources/stage.ts';
import { noteStationFlags, readSites, readStationTable, stationSpecs } from './sources/station-table.ts';

/** How to read the readings, as a run's flags or its model have it. */
export interface Reading {
  quality: string[];
  /** The zone of the readings' times, where a file names none. */
  timeZone?: string;
  /** The flag that gave `timeZone`. Default: `--time-zone`. */
  zoneFlag?: string;
  /** The conventions of the model's own readings, which apply where no flag is given. */
  usual?: Conventions;
}

export interface CleanInput extends Reading, Conventions {
  file: FileRef;
  columns: ColumnFlags;
  dateOrder?: DateOrder;
  sheet?: string;
  /** Whether the file comes from SMHI's service, whose file for a station may hold nothing. */
  mayBeEmpty?: boolean;
}

/** One table of readings. Published versions hold these as they are, so the pairs stay pairs. */
export interface Cleaned {
  chunks: { years: [from: number, to: number]; readings: Ref<Chunk> }[];
  rowsByYear: [year: number, rows: number][];
  /** The stations' positions, if the file gives them. */
  sites?: Ref<Site[]>;
  rows: RowCounts;
}

/**
 * Reads one file of readings into chunks of whole years. A zip file may hold several tables, and one of stations.
 * An empty file of SMHI's gives nothing.
 */
export const clean = step({ pool: 'cpu' }, async (input: CleanInput, context): Promise<Cleaned[]> => {
  const { artifacts } = context;
  const local = await localFile(input.file, context);
  if (input.mayBeEmpty && (await holdsNoReadings(local))) return [];
  const reading = startReading(context, input);
  const { notes } = reading;
  const options: TableOptions = {
    ...readingOptions(input.columns),
    prepare: async (file) => ((await skipsDwdNote(file, notes)) ? undefined : isdAsTable(file, context)),
  };
  const tables = await readTables(local, reading, options, async (table): Promise<Cleaned> => {
    noteStationFlags(table, input.columns, notes);
    if (!listsStations(table, input)) return readReadings(table, input, notes, artifacts);
    const { sites } = await readStationTable(table, input.columns, notes);
    return { ...NO_READINGS, sites: await artifacts.save(SITES, mergeSites([sites])) };
  });
  context.noteReading(notes.summary);
  return tables.length > 0 ? tables : [NO_READINGS];
});

const NO_READINGS: Cleaned = { chunks: [], rowsByYear: [], rows: { read: 0, kept: 0, dropped: {} } };

function listsStations(table: Table, { file, columns }: CleanInput): boolean {
  if (isDwdStationTable(table.name)) return true;
  const has = (spec: ColumnSpec): boolean => Boolean(table.find(headers.ifPresent(spec)));
  const { station, lat, lon } = stationSpecs(columns);
  const isDated = has({ what: 'date', names: ['date', 'time', 'datetime', 'timestamp', columns.dateColumn ?? 'day'] });
  return table.name !== file.name && [station, lat, lon].every(has) && !has(temperatureSpec(columns)) && !isDated;
}

async function readReadings(table: Table, input: CleanInput, notes: Notes, artifacts: Artifacts): Promise<Cleaned> {
  const own = readPreamble(table);
  const stations = own ? { station: "'own'", sites: own } : await findStations(table, input.columns, notes);
  const { rows, rowsByDay } = await stage(table, stations, input, notes);
  const byYear = new Map<number, number>();
  for (const [day, n] of rowsByDay) byYear.set(calendar.yearOf(day), (byYear.get(calendar.yearOf(day)) ?? 0) + n);
  const chunks: Cleaned['chunks'] = [];
  let clashing: string[] = [];
  for (const years of partitionYears([...byYear])) {
    const { readings, clashes } = await saveChunk(table, years, own?.[0].id, artifacts);
    chunks.push({ years: [years.from, years.to], readings });
    clashing = clashing.concat(clashes);
  }
  if (clashing.length > NOTABLE_SHARE * rows.read) {
    notes.warn(
      `${table.name}: ${counted(clashing.length, 'reading')} differ from another at the same station and time, and only the first is kept: ${quoteAll([...new Set(clashing)])}. If a column tells the stations apart, name it with --station-column.`,
    );
  }
  const sites = stations.sites && (await artifacts.save(SITES, mergeSites([stations.sites])));
  return { chunks, rowsByYear: [...byYear], sites, rows };
}

/** A table with coordinates describes its own stations, and needs no ids. */
async function findStations(table: Table, flags: ColumnFlags, notes: Notes): Promise<Stations> {
  const specs = stationSpecs(flags, table);
  const [lat, lon] = [specs.lat, specs.lon].map((spec) => table.find(headers.ifPresent(spec)));
  const column = lat && lon ? table.find(specs.station) : table.require(headers.ifPresent(specs.station));
  if (!lat || !lon) return { station: table.text(column as Column), column };
  const station = column ? table.text(column) : `(${await table.degrees(lat)} || ',' || ${await table.degrees(lon)})`;
  return { station, column: column ?? lat, sites: (await readSites(table, station, flags, notes)).sites };
}

/** `clashes` has the station of each reading that is far from another at the same station and time. */
async function saveChunk(
  table: Table,
  { from, to }: Span,
  ownId: string | undefined,
  artifacts: Artifacts,
): Promise<{ readings: Ref<Chunk>; clashes: string[] }> {
  const wanted = 'FROM staged WHERE fault = 0 AND year >= $from AND year < $to';
  await table.query(
    `CREATE OR REPLACE TABLE ids AS
     SELECT station, (row_number() OVER (ORDER BY station) - 1)::INTEGER AS number FROM (SELECT DISTINCT station ${wanted})`,
    { from, to },
  );
  const { station: ids } = await table.query<{ station: string }>('SELECT station FROM ids ORDER BY number');
  const rows = await table.query<Record<'number' | 'minute' | 'value', number>>(
    `SELECT number, minute, value FROM (SELECT rowid AS line, * ${wanted}) JOIN ids USING (station) ORDER BY minute, number, line`,
    { from, to },
  );
  const clashes = rows.number.flatMap((number, at) =>
    number === rows.number[at - 1] &&
    rows.minute[at] === rows.minute[at - 1] &&
    Math.abs(rows.value[at] - rows.value[at - 1]) > 1
      ? [ownId ?? ids[number]]
      : [],
  );
  const readings = await artifacts.save(CHUNK, {
    ids: ids.map((id) => ownId ?? canonicalId(id)),
    station: new Int32Array(rows.number),
    minute: new Int32Array(rows.minute),
    value: new Float32Array(rows.value),
  });
  return { readings, clashes };
}
