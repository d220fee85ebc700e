import { type Column, quote } from '../../../lib/read/columns.ts';
import { canonicalId } from '../../../lib/read/ids.ts';
import { readTables, type Table } from '../../../lib/read/table.ts';
import type { LocalFile, ReadContext } from '../../../lib/read/unpack.ts';
import { readCoordinates } from './json.ts';
import { fieldSpecs } from './names.ts';
import { toMilliseconds } from './times.ts';
import type { FoundTrace, Sink } from './trace.ts';

type Keys = Record<'id' | 'label' | 'grouping', string | null>;

const PAGE_ROWS = 200_000;

/** A table with a row per point, or with a row per trace and its points in one cell. */
export async function readTable(file: LocalFile, context: ReadContext, sink: Sink): Promise<void> {
  const specs = fieldSpecs(sink.fields);
  const expect = [specs.lat, specs.lon, specs.coordinates].flatMap(({ given, names }) => given ?? names);
  await readTables(file, context, { expect }, async (table) => {
    const text = (column: Column | undefined): string => (column ? table.text(column) : 'NULL::VARCHAR');
    const label = sink.labelled ? table.require(specs.label) : undefined;
    const keys = `${text(table.find(specs.id))} AS id, ${text(label)} AS label, ${text(table.find(specs.group))} AS grouping`;
    const coordinates = table.find(specs.coordinates);
    if (coordinates && (specs.coordinates.given || !table.find(specs.lat)))
      await readTraceRows(table, keys, coordinates, sink);
    else await readPointRows(table, keys, sink);
  });
}

function traceOf({ id, label, grouping }: Keys, otherwise: string, points: number[]): FoundTrace {
  return {
    id: id ?? otherwise,
    label: label ?? undefined,
    group: grouping === null ? undefined : canonicalId(grouping),
    points,
  };
}

async function readTraceRows(table: Table, keys: string, column: Column, sink: Sink): Promise<void> {
  const cells = table.text(column);
  const { id, label, grouping, cell } = await table.query<Keys & { cell: string | null }>(
    `SELECT ${keys}, ${cells} AS cell FROM rows`,
  );
  for (const [row, text] of cell.entries()) {
    const points = readCoordinates(parseList(text ?? '[]'), [], sink);
    if (!points) {
      const cause = (found: string): string =>
        `${quote(found)} is not an array of [longitude, latitude, altitude, time].`;
      throw await table.errorAt(`${cells} = $text`, column, cause, { text: text ?? '' });
    }
    await sink.add(
      traceOf({ id: id[row], label: label[row], grouping: grouping[row] }, `${table.name}:${row + 1}`, points),
    );
  }
}

function parseList(text: string): unknown {
  try {
    return JSON.parse(text.replace(/\b(null|none|nan)\b/gi, 'null'));
  } catch {
    return undefined;
  }
}

/** The rows that share an id, a group and a class are one trace, wherever they stand. */
async function readPointRows(table: Table, keys: string, sink: Sink): Promise<void> {
  const specs = fieldSpecs(sink.fields);
  const [lon, lat] = [await table.number(table.require(specs.lon)), await table.number(table.require(specs.lat))];
  const altitude = table.find(specs.altitude);
  const { time, counted } = await timeOf(table, sink);
  await table.query(
    `CREATE TABLE staged AS
     SELECT ${keys}, CASE WHEN NOT ${table.overflows} THEN ${lon} END AS lon, ${lat} AS lat,
            ${altitude ? await table.number(altitude) : 'NULL::DOUBLE'} AS altitude, ${time} AS time
     FROM rows`,
  );
  const traces = new Map<string, FoundTrace & { points: number[] }>();
  for (let [from, rows] = [0, PAGE_ROWS]; rows === PAGE_ROWS; from += PAGE_ROWS) {
    const page = await table.query<Keys & Record<'lon' | 'lat' | 'altitude' | 'time', number | null>>(
      'SELECT * FROM staged WHERE rowid >= $from AND rowid < $to ORDER BY rowid',
      { from, to: from + PAGE_ROWS },
    );
    rows = page.id.length;
    for (let row = 0; row < rows; row++) {
      const own = { id: page.id[row], label: page.label[row], grouping: page.grouping[row] };
      const key = `${own.id}\0${own.label?.toLowerCase()}\0${own.grouping}`;
      const trace = traces.get(key) ?? { ...traceOf(own, table.name, []), points: [] as number[] };
      traces.set(key, trace);
      for (const column of [page.lon, page.lat, page.altitude, page.time]) trace.points.push(column[row] ?? Number.NaN);
    }
  }
  for (const trace of traces.values()) {
    if (counted) toMilliseconds(trace.points, sink);
    await sink.add(trace);
  }
}

/** SQL for a row's time: Unix milliseconds, or the number as written where the times count from zero. */
async function timeOf(table: Table, { fields }: Sink): Promise<{ time: string; counted: boolean }> {
  const column = table.require(fieldSpecs(fields).time);
  const { small, clocks } = await table.query<Record<'small' | 'clocks', number>>(
    `SELECT count(*) FILTER (regexp_full_match(${table.text(column)}, '\\d{1,4}([.,]\\d+)?')) AS small,
            count(*) FILTER (regexp_matches(${table.text(column)}, '^\\d\\d?:\\d\\d')) AS clocks
     FROM (SELECT * FROM rows LIMIT 100)`,
  );
  if (small[0] > 0) return { time: await table.number(column), counted: true };
  const date = clocks[0] > 0 ? table.require({ what: 'date', names: ['date', 'day'] }) : undefined;
  const time = await table.time(date ?? column, {
    clock: date && column,
    dateOrder: fields.dateOrder,
    timeZone: 'UTC',
  });
  return { time: `epoch_ms(${time})::DOUBLE`, counted: false };
}
