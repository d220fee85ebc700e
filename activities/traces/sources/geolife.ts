import { concat, lowerBound } from 'headrace/ml';
import { InputError, readTables } from 'headrace/pipeline';
import { type LocalFile, quote, readInPieces } from 'headrace/read';
import { inTimeOrder } from './tidy.ts';
import { readInstant } from './times.ts';
import { POINT, type Sink } from './trace.ts';

const HEADER_LINES = 6;
const UNKNOWN_FEET = -777;
const METRES_A_FOOT = 0.3048;
/** A label that covers fewer points is no trace. */
const FEWEST_POINTS = 20;

interface Label {
  start: number;
  end: number;
  mode: string | null;
}

/** The files of one GeoLife user. Where there are labels, each is a trace; else each recording is. */
export class GeoLifeUser {
  readonly folder: string;
  private readonly recordings: { name: string; points: Float64Array }[] = [];
  private labels: Label[] | undefined;

  constructor(folder: string) {
    this.folder = folder;
  }

  /** The user's folder, if a file is one of GeoLife's. */
  static folderOf(name: string): string | undefined {
    return /^(.*?)\/?(?:(?<![^/])labels\.txt|(?<![^/])(?:trajectory\/)?[^/]+\.plt)(?:\.gz)?$/i.exec(name)?.[1];
  }

  async read(file: LocalFile, sink: Sink): Promise<void> {
    if (/\.plt(\.gz)?$/i.test(file.name)) this.recordings.push({ name: file.name, points: await readPlt(file) });
    else this.labels = await readLabels(file, sink);
  }

  async finish(sink: Sink): Promise<void> {
    const { labels, recordings } = this;
    const group = this.folder.split('/').at(-1);
    if (labels && recordings.length === 0) {
      throw new InputError("labels.txt goes with a Trajectory folder. Give the user's folder, or a zip file of it.", {
        file: `${this.folder}/labels.txt`,
      });
    }
    if (!labels) {
      for (const { name, points } of recordings)
        await sink.add({ id: name.split('/').slice(-3).join('/'), group, points });
      return;
    }
    const points = inTimeOrder(
      concat(
        Float64Array,
        recordings.map((recording) => recording.points),
      ),
    );
    const times = points.filter((_, at) => at % POINT === 3);
    let latest = Number.NEGATIVE_INFINITY;
    for (const { start, end, mode } of labels.sort((a, b) => a.start - b.start)) {
      if (start < latest) sink.note('labels that overlap an earlier one, each kept');
      latest = Math.max(latest, end);
      const [from, to] = [lowerBound(times, start), lowerBound(times, end + 1)];
      const id = `${group}/${new Date(start).toISOString().slice(0, 19)}`;
      if (to - from < FEWEST_POINTS) sink.drop(`label covers under ${FEWEST_POINTS} points`);
      else await sink.add({ id, label: mode ?? undefined, group, points: points.subarray(from * POINT, to * POINT) });
    }
  }
}

async function readPlt(file: LocalFile): Promise<Float64Array> {
  let text = '';
  for await (const piece of readInPieces(file)) text += piece;
  const lines = text.split('\n');
  const points = new Float64Array(lines.length * POINT);
  let [length, date, midnight] = [0, '', 0];
  for (let line = HEADER_LINES; line < lines.length; line++) {
    const cells = lines[line].split(',');
    if (cells.length < 7 && !lines[line].trim()) continue;
    if (cells[5] !== date) [date, midnight] = [cells[5], readInstant(cells[5] ?? '')];
    const clock = cells[6] ?? '';
    const seconds = 3600 * Number(clock.slice(0, 2)) + 60 * Number(clock.slice(3, 5)) + Number(clock.slice(6));
    const time = clock.length === 8 ? midnight + 1000 * seconds : readInstant(`${date} ${clock}`);
    if (Number.isNaN(time)) {
      throw new InputError(`${quote(lines[line])} does not end in a date and a time.`, {
        file: file.name,
        line: line + 1,
      });
    }
    const feet = Number.parseFloat(cells[3]);
    points[length++] = Number.parseFloat(cells[1]);
    points[length++] = Number.parseFloat(cells[0]);
    points[length++] = feet === UNKNOWN_FEET ? Number.NaN : feet * METRES_A_FOOT;
    points[length++] = time;
  }
  return points.subarray(0, length);
}

async function readLabels(file: LocalFile, sink: Sink): Promise<Label[]> {
  const names = ['Start Time', 'End Time', 'Transportation Mode'];
  const [labels] = await readTables(file, sink.reading, { expect: names }, async (table) => {
    const [start, end, mode] = names.map((name) => table.require({ what: name.toLowerCase(), names: [name] }));
    const { dateOrder } = sink.fields;
    const rows = await table.query<{ start: number | null; finish: number | null; mode: string | null }>(
      `SELECT epoch_ms(${await table.time(start, { dateOrder })}) AS start,
              epoch_ms(${await table.time(end, { dateOrder, like: start })}) AS finish, ${table.text(mode)} AS mode
       FROM rows`,
    );
    return rows.start.flatMap((from, row): Label[] => {
      const to = rows.finish[row];
      if (from !== null && to !== null) return [{ start: from, end: to, mode: rows.mode[row] }];
      sink.drop('label has no readable time');
      return [];
    });
  });
  return labels;
}
