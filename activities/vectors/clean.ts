import { loadFunction } from 'headrace/config';
import { type FileRef, InputError, localFile, messageOf, type StepContext, step } from 'headrace/pipeline';
import {
  firstLine,
  type LocalFile,
  type Reading,
  readStart,
  startReading,
  type UnpackedFile,
  unpack,
} from 'headrace/read';
import { NPY_MAGIC } from './formats/numpy.ts';
import { readNpy, readVecs } from './sources/binary.ts';
import { Collector, type Partition } from './sources/collector.ts';
import { PICKLED_LINE, readJsonLines, readPickledLines } from './sources/lines.ts';
import { type ColumnFlags, columnSpecs } from './sources/names.ts';
import { readParquet } from './sources/parquet.ts';
import { readNumberRows } from './sources/text.ts';

export interface CleanInput extends ColumnFlags {
  file: FileRef;
  sheet?: string;
  /** The user's own loader, and a digest of its code. */
  loader?: { name: string; code?: string };
}

export interface Cleaned {
  name: string;
  dimension: number;
  partitions: Partition[];
}

/** Not a list as NumPy prints it, with spaces alone, nor a text such as `[1] Introduction`. */
const JSON_START = /^\{\s*("|\}|$)|^\[\s*([[{]|$)|^\[[^\s\]]*(,[^\]]*)?(\],?)?$|^\[ +[^\s\]]*,[^\]]*(\],?)?$/;

type Row = ArrayLike<number> | { id?: string | number; vector: ArrayLike<number> };
type Loader = (file: LocalFile) => Promise<Iterable<Row>> | Iterable<Row> | AsyncIterable<Row>;

/** Reads one file of vectors, of any format, into partitions. A row that cannot be used is refused, not dropped. */
export const clean = step(
  { pool: 'cpu' },
  async ({ file, loader, ...flags }: CleanInput, context): Promise<Cleaned> => {
    const collector = new Collector(context.artifacts);
    const local = await localFile(file, context);
    const reading = startReading(context, flags);
    for (const { flag = '', given } of Object.values(columnSpecs(flags)))
      if (given) reading.notes.flag(flag, false, `${file.name} is read in a format that has no columns`);
    collector.file = file.name;
    if (loader) await readWith(loader.name, local, context, collector);
    else {
      for await (const member of unpack(local, reading)) {
        collector.file = member.name;
        if (!/\/(readme|licen[cs]e)[^/]*$/i.test(member.name)) await readKnown(member, flags, reading, collector);
      }
    }
    if (collector.rows === 0) throw new InputError('the file holds no vector.', { file: file.name });
    await collector.flush();
    context.noteReading(reading.notes.summary);
    return { name: file.name, dimension: collector.dimension, partitions: collector.partitions };
  },
);

async function readKnown(
  file: UnpackedFile,
  flags: ColumnFlags,
  reading: Reading,
  collector: Collector,
): Promise<void> {
  const kind = /\.([fbi])vecs(\.gz)?$/i.exec(file.name)?.[1];
  if (kind) return readVecs(file, kind, collector);
  if ((await readStart(file, NPY_MAGIC.length)).toString('latin1') === NPY_MAGIC) return readNpy(file, collector);
  const start = file.format === 'text' ? await firstLine(file) : '';
  if (PICKLED_LINE.test(start)) return readPickledLines(file, collector);
  for (const { flag = '' } of Object.values(columnSpecs(flags))) reading.notes.flag(flag, true);
  if (file.format === 'parquet') return readParquet(file, flags, reading, collector);
  return JSON_START.test(start)
    ? readJsonLines(file, flags, reading, collector)
    : readNumberRows(file, flags, reading.notes, collector);
}

async function readWith(name: string, file: LocalFile, { settings }: StepContext, collector: Collector): Promise<void> {
  const load = await loadFunction<Loader>({ kind: 'loaders', name }, settings);
  async function* rows(): AsyncGenerator<Row> {
    try {
      yield* await load(file);
    } catch (error) {
      throw collector.refuse(`made the loader ${name} fail: ${messageOf(error)}`);
    }
  }
  for await (const row of rows()) {
    const { id = '', vector } = 'vector' in row ? row : { vector: row };
    if (collector.add(vector, String(id))) await collector.flush();
  }
}
