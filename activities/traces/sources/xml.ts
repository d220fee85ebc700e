// GPX and TCX, which differ only in what their elements are called.

import { InputError } from 'headrace/pipeline';
import { type LocalFile, NotATableError, readInPieces } from 'headrace/read';
import { SaxesParser } from 'saxes';
import { readInstant } from './times.ts';
import { type FoundTrace, POINT, type Sink } from './trace.ts';

interface Dialect {
  name: string;
  /** The elements that are one trace, and the one that is a point. */
  tracks: string[];
  point: string;
  /** For each element or attribute of a point, its place among the point's values. */
  values: Record<string, number>;
  /** The fields of a track that hold its id and its class. */
  ids: string[];
  label: string;
}

const TIME = 3;

/** By the root element. */
const DIALECTS = new Map<string, Dialect>([
  [
    'gpx',
    {
      name: 'GPX',
      tracks: ['trk'],
      point: 'trkpt',
      values: { lon: 0, lat: 1, ele: 2, time: TIME },
      ids: ['name'],
      label: 'type',
    },
  ],
  [
    'TrainingCenterDatabase',
    {
      name: 'TCX',
      tracks: ['Activity', 'Course'],
      point: 'Trackpoint',
      values: { LongitudeDegrees: 0, LatitudeDegrees: 1, AltitudeMeters: 2, Time: TIME },
      ids: ['Name', 'Id'],
      label: 'Sport',
    },
  ],
]);

/** Each track or activity is a trace. Waypoints and routes are not. */
export async function readXml(file: LocalFile, sink: Sink): Promise<void> {
  const parser = new SaxesParser({ xmlns: true });
  const [path, ended]: [string[], FoundTrace[]] = [[], []];
  let dialect: Dialect | undefined;
  let [text, tracks, pointDepth] = ['', 0, 0];
  let fields = new Map<string, string>();
  let points: number[] = [];
  const setValue = (name: string, written: string): void => {
    const at = dialect && Object.hasOwn(dialect.values, name) ? dialect.values[name] : undefined;
    if (at !== undefined) points[points.length - POINT + at] = at === TIME ? readInstant(written) : readNumber(written);
  };

  parser.on('error', ({ message }) => {
    const cause = `this is not well-formed XML (${message.replace(/^\d+:\d+: /, '')}). Is the file cut short?`;
    throw new (dialect ? InputError : NotATableError)(cause, { file: file.name, line: parser.line });
  });
  parser.on('opentag', ({ local, attributes }) => {
    dialect ??= DIALECTS.get(local);
    if (!dialect)
      throw new NotATableError(`this is XML of the kind <${local}>, not GPX or TCX. Export it as one of those.`, {
        file: file.name,
        line: parser.line,
      });
    path.push(local);
    text = '';
    const own = Object.values(attributes).map(({ local, value }): [string, string] => [local, value]);
    if (dialect.tracks.includes(local)) [fields, points] = [new Map(own), []];
    if (local !== dialect.point) return;
    pointDepth = path.length;
    points.push(Number.NaN, Number.NaN, Number.NaN, Number.NaN);
    for (const [name, value] of own) setValue(name, value);
  });
  for (const event of ['text', 'cdata'] as const) {
    parser.on(event, (piece: string) => {
      text += piece;
    });
  }
  parser.on('closetag', () => {
    const name = path.pop() as string;
    if (!dialect) return;
    if (pointDepth > 0 && !/^extensions$/i.test(path[pointDepth] ?? '')) setValue(name, text);
    if (path.length < pointDepth) pointDepth = 0;
    if (dialect.tracks.includes(path.at(-1) ?? '') && text.trim()) fields.set(name, text.trim().normalize());
    if (dialect.tracks.includes(name)) ended.push(traceOf(fields, points, `${file.name}:${++tracks}`, dialect, sink));
    text = '';
  });

  let started = false;
  for await (const piece of readInPieces(file)) {
    parser.write(started ? piece : piece.trimStart());
    started ||= piece.trim() !== '';
    for (const trace of ended.splice(0)) await sink.add(trace);
  }
  parser.close();
  if (tracks === 0)
    throw new NotATableError(`this ${dialect?.name} file has no track (<${dialect?.tracks[0]}>).`, { file: file.name });
}

const readNumber = (text: string): number => (text.trim() ? Number(text.replace(',', '.')) : Number.NaN);

function traceOf(
  fields: Map<string, string>,
  points: number[],
  otherwise: string,
  dialect: Dialect,
  sink: Sink,
): FoundTrace {
  const nameOf = (key: 'id' | 'label' | 'group', usual: string[]): string | undefined => {
    const given = [...fields.keys()].find((name) => name.toLowerCase() === sink.fields[`${key}Column`]?.toLowerCase());
    if (given) sink.reading.notes.flag(`--${key}-column`, true);
    return given ?? usual.find((name) => fields.has(name));
  };
  const [id = '', label = '', group = ''] = [
    nameOf('id', dialect.ids),
    nameOf('label', [dialect.label]),
    nameOf('group', []),
  ];
  return {
    id: fields.get(id) ?? otherwise,
    label: fields.get(label),
    group: fields.get(group),
    others: Object.fromEntries([...fields].filter(([name]) => name !== id)),
    points,
  };
}
