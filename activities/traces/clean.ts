import { type FileRef, InputError, localFile, type RowCounts, step } from 'headrace/pipeline';
import {
  firstLine,
  type LocalFile,
  NotATableError,
  quote,
  startReading,
  type UnpackedFile,
  unpack,
} from 'headrace/read';
import { type CollectOptions, Collector } from './sources/collector.ts';
import { GeoLifeUser } from './sources/geolife.ts';
import { readJson } from './sources/json.ts';
import { fieldSpecs } from './sources/names.ts';
import { expectedColumns, readTable } from './sources/table.ts';
import type { Partition, Sink } from './sources/trace.ts';
import { readXml } from './sources/xml.ts';

export interface Cleaned {
  partitions: Partition[];
  /** Counts of traces. */
  rows: RowCounts;
  points: RowCounts;
  /** How often each thing was put right, such as a trace out of order. */
  notes: Record<string, number>;
  /** The files of an unknown kind. */
  skipped: Skipped[];
}

export interface Skipped {
  name: string;
  /** The error that the file would give if it were the only input. */
  cause?: string;
}

export interface CleanInput extends CollectOptions {
  file: FileRef;
  /** Whether there are other files, beside which this one is skipped if it is of an unknown kind. */
  isOneOfMany?: boolean;
}

/** Reads one file of traces, of any format, into partitions. A zip file may hold several. */
export const clean = step({ pool: 'cpu' }, async (input: CleanInput, context): Promise<Cleaned> => {
  const reading = startReading(context, input.fields);
  for (const { flag = '', given } of Object.values(fieldSpecs(input.fields)))
    if (given) reading.notes.flag(flag, false, `no file has such a column or field, ${quote(given)}`);
  const collector = new Collector(input, reading, context.artifacts);
  const skipped: Skipped[] = [];
  await skipUnknown(input.file.name, skipped, async () =>
    readMembers(await localFile(input.file, context), collector, skipped),
  );
  await collector.flush();

  const { partitions, rows, points, notes } = collector;
  const where = { file: input.file.name };
  if (rows.read === 0 && !input.isOneOfMany)
    throw skipped[0]?.cause ? new InputError(skipped[0].cause) : new InputError('the file holds no trace.', where);
  if (rows.read === 0 && skipped.length === 0) skipped.push({ name: input.file.name });
  const [impossible = 0, untimed = 0] = [points.dropped['impossible coordinates'], points.dropped['no time']];
  if (collector.offTheGlobe && impossible > points.read / 2 && impossible > 10)
    throw new InputError(
      `most points are not on the globe, such as [${collector.offTheGlobe}]. A point is longitude, then latitude, in degrees.`,
      where,
    );
  if (untimed > 0 && points.kept === 0 && input.labelled)
    throw new InputError('no point has a readable time. A point is [longitude, latitude, altitude, time].', where);
  context.noteReading(reading.notes.summary);
  return { partitions, rows, points, notes, skipped };
});

async function readMembers(file: LocalFile, collector: Collector, skipped: Skipped[]): Promise<void> {
  const options = { expect: expectedColumns(collector.fields), onSkip: (name: string) => skipped.push({ name }) };
  let user: GeoLifeUser | undefined;
  const finishUser = async (): Promise<void> => {
    collector.file = user?.folder ?? '';
    await user?.finish(collector);
  };
  for await (const member of unpack(file, collector.reading, options)) {
    const folder = GeoLifeUser.folderOf(member.name);
    if (folder === undefined) {
      collector.file = member.name;
      await skipUnknown(member.name, skipped, () => readOther(member, collector));
      continue;
    }
    if (user?.folder !== folder) {
      await finishUser();
      user = new GeoLifeUser(folder);
    }
    await user.read(member, collector);
  }
  await finishUser();
}

async function readOther(file: UnpackedFile, sink: Sink): Promise<void> {
  const start = file.format === 'text' ? await firstLine(file) : '';
  if (/^(\{\s*("|\}|$)|\[\s*([[\]{"\d-]|$))/.test(start)) await readJson(file, sink);
  else if (start.startsWith('<')) await readXml(file, sink);
  else await readTable(file, sink);
}

/** Skips a file of an unknown kind. A damaged file of a known kind is still an error. */
async function skipUnknown(name: string, skipped: Skipped[], read: () => Promise<void>): Promise<void> {
  try {
    await read();
  } catch (error) {
    if (!(error instanceof NotATableError)) throw error;
    skipped.push({ name, cause: error.message });
  }
}
