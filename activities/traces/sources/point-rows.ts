// A table with a row for each point.

import { type Column, type Fault, headers, quote, stageRows, type Table } from 'headrace/read';
import { fieldSpecs } from './names.ts';
import { type Keys, othersOf, type Selection, traceOf } from './table-keys.ts';
import { findTimes, type Times } from './table-times.ts';
import { toMilliseconds } from './times.ts';
import type { FoundTrace, Sink } from './trace.ts';

const PAGE_ROWS = 200_000;

/** A column such as `id` that differs in every row numbers the points, not the traces. */
export async function findTraceId(table: Table, sink: Sink): Promise<Column | undefined> {
  const spec = fieldSpecs(sink.fields).id;
  const column = table.find(spec);
  if (!column || spec.given) return column;
  const { ids, n } = await table.query<Record<'ids' | 'n', number>>(
    `SELECT count(DISTINCT ${column.id}) AS ids, count(*) AS n FROM (FROM rows LIMIT 1000)`,
  );
  if (n[0] < 20 || ids[0] < n[0]) return column;
  sink.reading.notes.warn(
    `${table.name}: ${quote(column.name)} differs in every row, so it is not taken for the trace's id. --id-column names that.`,
  );
  return undefined;
}

/** The rows that share an id, a group and a class are one trace, wherever they stand. */
export async function readPointRows(table: Table, selection: Selection, sink: Sink): Promise<void> {
  const { counted, unit } = await stagePoints(table, selection, sink);
  const keyOf = ({ id, label, grouping }: Keys): string => `${id}\0${label?.toLowerCase()}\0${grouping}`;
  const traces = new Map<string, FoundTrace & { points: number[] }>();
  for (let [from, rows] = [0, PAGE_ROWS]; rows === PAGE_ROWS; from += PAGE_ROWS) {
    const page = await table.query<Keys & Record<'lon' | 'lat' | 'altitude' | 'time', number | null>>(
      'SELECT id, label, grouping, lon, lat, altitude, time FROM staged WHERE rowid >= $from AND rowid < $to ORDER BY rowid',
      { from, to: from + PAGE_ROWS },
    );
    rows = page.id.length;
    for (let row = 0; row < rows; row++) {
      const own = { id: page.id[row], label: page.label[row], grouping: page.grouping[row] };
      const key = keyOf(own);
      const trace = traces.get(key) ?? { ...traceOf(own, table.name), points: [] as number[] };
      traces.set(key, trace);
      for (const column of [page.lon, page.lat, page.altitude, page.time]) trace.points.push(column[row] ?? Number.NaN);
    }
  }
  for (const { keys, others } of await othersByTrace(table, selection.others))
    Object.assign(traces.get(keyOf(keys)) ?? {}, { others });
  for (const trace of traces.values()) {
    if (counted) toMilliseconds(trace.points, sink, unit);
    await sink.add(trace);
  }
}

/** Parses the points into `staged`, and refuses a table in which most are unreadable. */
async function stagePoints(table: Table, { keys, others }: Selection, sink: Sink): Promise<Times> {
  const specs = fieldSpecs(sink.fields);
  const [longitude, latitude, altitude] = [
    table.require(specs.lon),
    table.require(specs.lat),
    table.find(specs.altitude),
  ];
  const [lon, lat, times] = [
    await table.degrees(longitude),
    await table.degrees(latitude),
    await findTimes(table, sink),
  ];
  const faults: Fault[] = [
    { reason: 'no readable latitude', when: `${lat} IS NULL`, column: latitude },
    { reason: 'no readable longitude', when: `${lon} IS NULL`, column: longitude },
    { reason: 'impossible latitude', when: `abs(${lat}) > 90`, column: latitude },
    { reason: 'impossible longitude', when: `abs(${lon}) > 180`, column: longitude },
    { reason: 'no readable time', when: `${times.time} IS NULL`, column: times.column },
  ];
  const select = `${keys},
    CASE WHEN NOT ${table.overflows} THEN ${lon} END AS lon, ${lat} AS lat, ${times.time} AS time,
    ${altitude ? `${await table.number(altitude)} * ${headers.metresPerUnit(headers.labelOf(altitude))}` : 'NULL::DOUBLE'} AS altitude
    ${others.map((column) => `, ${table.text(column)} AS ${column.id}`).join('')}`;
  const tally = await stageRows(table, { select, faults });
  for (const what of ['latitude', 'longitude']) {
    // Sensor logs leave the position empty in the rows between two fixes.
    if (tally.kept === 0) await tally.refuseIfMost(`no readable ${what}`, `is not a ${what} in degrees`);
    await tally.refuseIfMost(`impossible ${what}`, `is not a ${what} in degrees`);
  }
  await tally.refuseIfMost('no readable time', 'is neither a date with a time nor a count of seconds');
  sink.reading.notes.warn(...(await tally.warnings()));
  return times;
}

/** The other columns that say something of a whole trace: those that vary within none. */
async function othersByTrace(
  table: Table,
  columns: Column[],
): Promise<{ keys: Keys; others: Record<string, string> }[]> {
  if (columns.length === 0) return [];
  const found = await table.query<Keys & Record<'least' | 'most', (string | null)[]>>(
    `SELECT id, label, grouping, [${columns.map(({ id }) => `min(${id})`)}] AS least, [${columns.map(({ id }) => `max(${id})`)}] AS most
     FROM staged GROUP BY 1, 2, 3`,
  );
  const steady = [...columns.keys()].filter((at) =>
    found.least.every((cells, row) => cells[at] === found.most[row][at]),
  );
  return found.least.map((cells, row) => ({
    keys: { id: found.id[row], label: found.label[row], grouping: found.grouping[row] },
    others: othersOf(
      steady.map((at) => columns[at]),
      steady.map((at) => cells[at]),
    ),
  }));
}
