import { InputError } from 'headrace/pipeline';
import { type ColumnSpec, headers, type LocalFile, NotATableError, quoteAll, readJsonValues } from 'headrace/read';
import { isObject, type Json } from './json-object.ts';
import { readLocationHistory } from './location-history.ts';
import { fieldSpecs } from './names.ts';
import { readInstant, toMilliseconds } from './times.ts';
import type { Sink } from './trace.ts';

type Where = { file: string; line?: number };

const NOT_AN_OBJECT = 'each trace must be a JSON object, with its points in "coordinates".';

/** JSON Lines, a JSON array, or GeoJSON, of records or LineString features; or Google's location history. */
export async function readJson(file: LocalFile, sink: Sink): Promise<void> {
  const seen = { records: 0, labels: 0, first: undefined as InputError | undefined };
  for await (const [value, line] of readJsonValues(file, sink.reading)) {
    const history = readLocationHistory(value);
    for (const trace of history ?? []) await sink.add(trace);
    if (history) continue;
    for (const record of isObject(value) && Array.isArray(value.features) ? value.features : [value].flat()) {
      if (seen.records === 0) checkKind(record, { file: file.name, line }, sink);
      const lacksLabel = await readRecord(record, `${file.name}:${++seen.records}`, { file: file.name, line }, sink);
      seen.first ??= lacksLabel;
      seen.labels += Number(!lacksLabel);
    }
  }
  if (seen.first && seen.labels === 0) throw seen.first;
}

/** JSON whose first record has no points is of some other kind. */
function checkKind(record: unknown, where: Where, sink: Sink): void {
  if (!isObject(record)) throw new NotATableError(NOT_AN_OBJECT, where);
  const fields = { ...record, ...(isObject(record.properties) && record.properties) };
  const spec = fieldSpecs(sink.fields).coordinates;
  if ('geometry' in record || headers.findColumn(asHeader(fields, where), headers.ifPresent(spec))) return;
  // The flag helps only where some field is a list of points.
  const couldHelp = Object.values(fields).some((value) => Array.isArray(value) && !isObject(value[0]));
  if (couldHelp) throw new NotATableError(headers.missingColumn(asHeader(fields, where), spec).message);
  throw new NotATableError(
    `this JSON holds no points. Its fields are ${quoteAll(Object.keys(fields))}, where a trace has "coordinates", as [longitude, latitude, altitude, time].`,
    where,
  );
}

function asHeader(fields: Json, { file, line }: Where): Parameters<typeof headers.findColumn>[0] {
  return {
    name: file,
    headerLine: line,
    columns: Object.keys(fields).map((name) => ({ name, id: name, type: 'JSON' })),
  };
}

/** Answers with the error to give if no record at all has a class. */
async function readRecord(record: unknown, number: string, where: Where, sink: Sink): Promise<InputError | undefined> {
  if (!isObject(record)) throw new InputError(NOT_AN_OBJECT, where);
  const { geometry, properties, ...own } = record;
  if (geometry === null || (isObject(geometry) && !/LineString$/.test(String(geometry.type)))) {
    sink.drop('not a line');
    return undefined;
  }
  const fields: Json = { ...own, ...(isObject(properties) && properties) };
  const header = asHeader(fields, where);
  const taken = new Set<string>();
  // Writers leave out a field that is null, so one record may lack even a field that a flag names.
  const field = (spec: ColumnSpec): unknown => {
    const column = headers.findColumn(header, {
      ...spec,
      names: spec.given ? [spec.given] : spec.names,
      given: undefined,
    });
    if (column && spec.given) sink.reading.notes.flag(spec.flag as string, true);
    if (column && spec.flag === '--id-column') taken.add(column.name);
    return column && fields[column.name];
  };
  const text = (spec: ColumnSpec): string | undefined =>
    String(field(spec) ?? '')
      .trim()
      .normalize() || undefined;
  const specs = fieldSpecs(sink.fields);
  for (const spec of [specs.id, specs.group]) if (spec.given) headers.findColumn(header, spec);

  let coordinates = isObject(geometry) && !specs.coordinates.given ? geometry.coordinates : field(specs.coordinates);
  if (coordinates === undefined) throw headers.missingColumn(header, specs.coordinates);
  let times =
    fields.coordTimes ?? fields.times ?? fields.timestamps ?? (fields.coordinateProperties as Json | undefined)?.times;
  if (isObject(geometry) && geometry.type === 'MultiLineString')
    [coordinates, times] = [coordinates, times].map((parts) => (Array.isArray(parts) ? parts.flat() : parts));
  const points = readCoordinates(coordinates ?? [], Array.isArray(times) ? times : [], sink);
  if (!points) throw new InputError('the points must be an array of [longitude, latitude, altitude, time].', where);
  const label = text(specs.label);
  const id = text(specs.id) ?? number;
  const others = Object.entries(fields).filter(
    ([name, value]) => !taken.has(name) && typeof value !== 'object' && !(name === 'type' && value === 'Feature'),
  );
  await sink.add({
    id,
    label,
    group: text(specs.group),
    others: Object.fromEntries(others.map(([name, value]) => [name, String(value)])),
    points,
  });
  return sink.labelled && label === undefined ? headers.missingColumn(header, specs.label) : undefined;
}

/** From `[[lon, lat, altitude, time], …]`, with the times beside them where the points lack them. */
export function readCoordinates(coordinates: unknown, times: unknown[], sink: Sink): number[] | undefined {
  if (!Array.isArray(coordinates) || !coordinates.every(Array.isArray)) return undefined;
  const number = (value: unknown): number =>
    typeof value === 'number' ? value : typeof value === 'string' && value.trim() ? Number(value) : Number.NaN;
  const points: number[] = [];
  let counted = true;
  for (const [at, point] of coordinates.entries()) {
    // No altitude is 100,000 km, so such a third value is the time.
    const timeIsThird = point.length === 3 && typeof point[2] !== 'object' && !(number(point[2]) < 1e8);
    const time = timeIsThird ? point[2] : (point[3] ?? times[at]);
    const written = typeof time === 'string' && Number.isNaN(Number(time));
    if (written) counted = false;
    points.push(
      number(point[0]),
      number(point[1]),
      timeIsThird ? Number.NaN : number(point[2]),
      written ? readInstant(time) : number(time),
    );
  }
  if (counted) toMilliseconds(points, sink);
  return points;
}
