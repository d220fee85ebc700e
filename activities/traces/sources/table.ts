import { readTables } from 'headrace/pipeline';
import { type Column, headers, type LocalFile, NotATableError, quote, type Table } from 'headrace/read';
import type { Fields } from '../params.ts';
import { readCoordinates } from './json.ts';
import { fieldSpecs } from './names.ts';
import { findTraceId, readPointRows } from './point-rows.ts';
import { type Keys, othersOf, type Selection, traceOf } from './table-keys.ts';
import type { Sink } from './trace.ts';

const MOST_OTHERS = 100;

/** A table with a row per point, or with a row per trace and its points in one cell. */
export async function readTable(file: LocalFile, sink: Sink): Promise<void> {
  const specs = fieldSpecs(sink.fields);
  await readTables(file, sink.reading, { expect: expectedColumns(sink.fields) }, async (table) => {
    checkKind(table, sink);
    const text = (column: Column | undefined): string => (column ? table.text(column) : 'NULL::VARCHAR');
    const coordinates = table.find(specs.coordinates);
    const byTrace = coordinates && (specs.coordinates.given || !table.find(specs.lat));
    const id = byTrace ? table.find(specs.id) : await findTraceId(table, sink);
    const label = sink.labelled ? table.require(specs.label) : undefined;
    const keys = `${text(id)} AS id, ${text(label)} AS label, ${text(table.find(specs.group))} AS grouping`;
    const own = byTrace ? [specs.coordinates] : [specs.time, specs.lat, specs.lon, specs.altitude];
    const taken = [
      id,
      byTrace ? undefined : table.find({ what: 'date', names: ['date'] }),
      ...own.map((spec) => table.find(spec)),
    ];
    const others = sink.labelled
      ? []
      : table.columns
          .filter((column) => !taken.includes(column) && !headers.isIndexName(column.name))
          .slice(0, MOST_OTHERS);
    if (byTrace) await readTraceRows(table, { keys, others }, coordinates, sink);
    else await readPointRows(table, { keys, others }, sink);
    for (const { flag = '' } of [...own, specs.id, specs.label, specs.group]) sink.reading.notes.flag(flag, true);
  });
}

/** A table with no points, or with places but no times, is of some other kind. */
function checkKind(table: Table, { fields }: Sink): void {
  const specs = fieldSpecs(fields);
  const [lat, lon, coordinates, time] = [specs.lat, specs.lon, specs.coordinates, specs.time].map((spec) =>
    table.find(headers.ifPresent(spec)),
  );
  const isList =
    coordinates &&
    (coordinates.type !== 'VARCHAR' ||
      specs.coordinates.given ||
      table.sample(coordinates).some((cell) => /[[(]/.test(cell)));
  if (isList) return;
  if (!lat && !lon) throw new NotATableError(headers.missingColumn(table, specs.lon).message);
  if (!time) throw new NotATableError(headers.missingColumn(table, specs.time).message);
}

export function expectedColumns(fields: Fields): string[] {
  const { lat, lon, coordinates } = fieldSpecs(fields);
  return [lat, lon, coordinates].flatMap(({ given, names }) => given ?? names);
}

const listOf = (table: Table, columns: Column[]): string =>
  `[${columns.map((column) => table.text(column))}]::VARCHAR[]`;

async function readTraceRows(table: Table, { keys, others }: Selection, column: Column, sink: Sink): Promise<void> {
  const cells = table.text(column);
  const { id, label, grouping, cell, rest } = await table.query<
    Keys & { cell: string | null; rest: (string | null)[] }
  >(`SELECT ${keys}, ${cells} AS cell, ${listOf(table, others)} AS rest FROM rows`);
  for (const [row, text] of cell.entries()) {
    const points = readCoordinates(parseList(text ?? '[]'), [], sink);
    if (!points) {
      const cause = (found: string): string =>
        `${quote(found)} is not an array of [longitude, latitude, altitude, time].`;
      throw await table.errorAt(`${cells} = $text`, column, cause, { text: text ?? '' });
    }
    const trace = traceOf({ id: id[row], label: label[row], grouping: grouping[row] }, `${table.name}:${row + 1}`);
    await sink.add({ ...trace, others: othersOf(others, rest[row]), points });
  }
}

function parseList(text: string): unknown {
  try {
    return JSON.parse(text.replace(/\b(null|none|nan)\b/gi, 'null'));
  } catch {
    return undefined;
  }
}
