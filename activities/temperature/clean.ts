import { InputError } from '../../lib/errors.ts';
import { sum } from '../../lib/ml/statistics.ts';
import { quote } from '../../lib/read/columns.ts';
import { firstFault } from '../../lib/read/faults.ts';
import { canonicalId } from '../../lib/read/ids.ts';
import { localFile } from '../../lib/read/stored.ts';
import { type DateOrder, readTables, type Table } from '../../lib/read/table.ts';
import type { RowCounts } from '../../lib/runs/result.ts';
import { step } from '../../lib/steps/step.ts';
import type { Artifacts } from '../../lib/store/artifacts.ts';
import type { FileRef, Ref } from '../../lib/store/ref.ts';
import type { Span } from '../../lib/time.ts';
import type { ColumnFlags } from './params.ts';
import { mergeSites, SITES, type Site } from './sources/network.ts';
import { findReadingColumns, readingOptions } from './sources/reading-columns.ts';
import { CHUNK, type Chunk, partitionYears } from './sources/readings.ts';
import { readPreamble } from './sources/smhi-preamble.ts';
import { readSites, stationSpecs } from './sources/station-table.ts';

export interface CleanInput {
  file: FileRef;
  columns: ColumnFlags;
  quality: string[];
  dateOrder?: DateOrder;
}

export interface Cleaned {
  chunks: { years: Span; readings: Ref<Chunk> }[];
  rowsByYear: [year: number, rows: number][];
  /** Where the file itself says where its stations are. */
  sites?: Ref<Site[]>;
  rows: RowCounts;
}

/** A row's fault is the first that applies, counted from 1; 0 is none. */
const FAULTS = [
  '',
  'more cells than the header',
  'no readable time',
  'no temperature',
  'impossible temperature',
  'no station',
  'stray date',
  'quality code not chosen',
];
/** Just beyond the world's records, in °C. */
const [COLDEST, HOTTEST] = [-90, 60];
const [FIRST_YEAR, LAST_YEAR] = [1700, 2100];

/** Reads one file of readings into chunks of whole years. A zip file may hold several tables. */
export const clean = step(
  import.meta.url,
  async (input: CleanInput, context): Promise<Cleaned[]> =>
    readTables(await localFile(input.file, context), context, readingOptions(input.columns), async (table) => {
      const { artifacts } = context;
      const own = readPreamble(table);
      const { station, sites } = own ? { station: "'own'", sites: own } : await findStations(table, input.columns);
      const rows = await stage(table, station, input);
      const byYear = await table.query<{ year: number; n: number }>(
        'SELECT year, count(*) AS n FROM staged WHERE fault = 0 GROUP BY 1 ORDER BY 1',
      );
      const rowsByYear = byYear.year.map((year, index): [number, number] => [year, byYear.n[index]]);
      const chunks: Cleaned['chunks'] = [];
      for (const years of partitionYears(rowsByYear))
        chunks.push({ years, readings: await saveChunk(table, years, own?.[0].id, artifacts) });
      return { chunks, rowsByYear, sites: sites && (await artifacts.save(SITES, mergeSites([sites]))), rows };
    }),
);

/** SQL for a row's station. A table with coordinates describes its own stations, and needs no ids. */
async function findStations(table: Table, flags: ColumnFlags): Promise<{ station: string; sites?: Site[] }> {
  const specs = stationSpecs(flags);
  // The flags for coordinates may have been given for the stations file's sake alone.
  const [lat, lon] = [specs.lat, specs.lon].map((spec) =>
    table.find({ ...spec, names: spec.given ? [spec.given] : spec.names, given: undefined }),
  );
  if (!lat || !lon) return { station: table.text(table.require(specs.station)) };
  const id = table.find(specs.station);
  const station = id ? table.text(id) : `(${await table.number(lat)} || ',' || ${await table.number(lon)})`;
  return { station, sites: (await readSites(table, station, flags)).sites };
}

/** Parses the file once, into the table `staged`, and refuses one that is mostly not temperatures. */
async function stage(
  table: Table,
  station: string,
  { columns: flags, quality, dateOrder }: CleanInput,
): Promise<RowCounts> {
  const columns = findReadingColumns(table, flags);
  const time = await table.time(columns.date, { clock: columns.clock, dateOrder, timeZone: 'UTC' });
  const value = await table.number(columns.temperature);
  const code =
    quality.length > 0 &&
    table.text(
      columns.quality ?? table.require({ what: 'quality code', names: ['quality'], flag: '--quality-column' }),
    );
  const faults = [
    ...[table.overflows, `${time} IS NULL`, `${value} IS NULL`, `${value} NOT BETWEEN ${COLDEST} AND ${HOTTEST}`],
    ...[`${station} IS NULL`, `year(${time}) NOT BETWEEN ${FIRST_YEAR} AND ${LAST_YEAR}`],
    code ? `NOT list_contains(string_split($codes, ','), upper(coalesce(${code}, '')))` : 'false',
  ];
  const fault = firstFault(faults);
  const values = { codes: quality.join(',').toUpperCase() };
  await table.query(
    `CREATE TABLE staged AS
     SELECT (${fault})::TINYINT AS fault, ${station} AS station, year(${time})::SMALLINT AS year,
            try_cast(floor(epoch(${time}) / 60) AS INTEGER) AS minute, try_cast(${value} AS FLOAT) AS value
     FROM rows`,
    values,
  );
  const tally = await table.query<Record<'fault' | 'n' | 'zeros' | 'least', number>>(
    'SELECT fault, count(*) AS n, count(*) FILTER (value = 0) AS zeros, min(value) AS least FROM staged GROUP BY 1',
  );
  const counts = FAULTS.map((_, index) => tally.n[tally.fault.indexOf(index)] ?? 0);
  const [read, kept, good] = [sum(counts), counts[0], tally.fault.indexOf(0)];

  const causes: Record<number, [typeof columns.date, string]> = {
    1: [columns.date, 'starts a row with more cells than the header'],
    2: [columns.date, 'is not a date with a time of day. Are --date-column and --time-column needed'],
    4: [columns.temperature, 'is not a temperature in °C'],
  };
  if (kept === 0) causes[3] = [columns.temperature, 'is not a temperature'];
  for (const [index, [column, cause]] of Object.entries(causes)) {
    if (counts[Number(index)] <= read / 2) continue;
    throw await table.errorAt(
      `(${fault}) = ${index}`,
      column,
      (cell) => `${quote(cell)} ${cause}${index === '2' ? '?' : '.'} Most rows are like it.`,
      values,
    );
  }
  // The course's precipitation file has the same five columns and no header.
  if (kept >= 50 && tally.least[good] === 0 && tally.zeros[good] > kept / 2) {
    throw new InputError('this looks like precipitation, not temperature: most values are 0, and none is below.', {
      file: table.name,
    });
  }
  return { read, kept, dropped: Object.fromEntries(FAULTS.map((reason, index) => [reason, counts[index]]).slice(1)) };
}

async function saveChunk(
  table: Table,
  [from, to]: Span,
  ownId: string | undefined,
  artifacts: Artifacts,
): Promise<Ref<Chunk>> {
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
  return artifacts.save(CHUNK, {
    ids: ids.map((id) => ownId ?? canonicalId(id)),
    station: new Int32Array(rows.number),
    minute: new Int32Array(rows.minute),
    value: new Float32Array(rows.value),
  });
}
