import { SaxesParser } from 'saxes';
import { InputError } from '../../../lib/errors.ts';
import { decode } from '../../../lib/read/encoding.ts';
import type { LocalFile } from '../../../lib/read/unpack.ts';
import { readInstant } from './times.ts';
import type { FoundTrace, Sink } from './trace.ts';

const number = (text: string | undefined): number => (text?.trim() ? Number(text.replace(',', '.')) : Number.NaN);

/** Each track is a trace, with its `name` as the id and its `type` as the class. Waypoints and routes are not traces. */
export async function readGpx(file: LocalFile, sink: Sink): Promise<void> {
  const parser = new SaxesParser({ xmlns: true });
  const refuse = (cause: string): InputError => new InputError(cause, { file: file.name, line: parser.line });
  const [path, ended]: [string[], FoundTrace[]] = [[], []];
  let [text, tracks] = ['', 0];
  let track: Record<string, string> = {};
  let points: number[] = [];

  parser.on('error', ({ message }) => {
    throw refuse(`this is not well-formed XML (${message.replace(/^\d+:\d+: /, '')}). Is the file cut short?`);
  });
  parser.on('opentag', ({ local, attributes }) => {
    if (path.length === 0 && local !== 'gpx') throw refuse(`this is XML of the kind <${local}>, not GPX.`);
    path.push(local);
    text = '';
    if (local === 'trk') [track, points] = [{}, []];
    if (local === 'trkpt')
      points.push(number(attributes.lon?.value), number(attributes.lat?.value), Number.NaN, Number.NaN);
  });
  for (const event of ['text', 'cdata'] as const) {
    parser.on(event, (piece: string) => {
      text += piece;
    });
  }
  parser.on('closetag', () => {
    const [name, parent] = [path.pop() as string, path.at(-1)];
    if (parent === 'trkpt' && name === 'ele') points[points.length - 2] = number(text);
    if (parent === 'trkpt' && name === 'time') points[points.length - 1] = readInstant(text);
    if (parent === 'trk') track[name] = text.trim().normalize();
    if (name !== 'trk') return;
    const { idColumn = 'name', labelColumn = 'type', groupColumn = '' } = sink.fields;
    const id = track[idColumn] || track.name || `${file.name}:${tracks + 1}`;
    ended.push({ id, label: track[labelColumn] || track.type, group: track[groupColumn], points });
    tracks++;
  });

  let started = false;
  for await (const piece of decode(file)) {
    parser.write(started ? piece : piece.trimStart());
    started ||= piece.trim() !== '';
    for (const trace of ended.splice(0)) await sink.add(trace);
  }
  parser.close();
  if (tracks === 0) throw new InputError('this GPX file has no track (<trk>).', { file: file.name });
}
