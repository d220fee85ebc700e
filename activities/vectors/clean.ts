import { loadFunction } from '../../lib/config/functions.ts';
import { InputError, messageOf } from '../../lib/errors.ts';
import { readStart } from '../../lib/read/format.ts';
import { firstLine } from '../../lib/read/lines.ts';
import { NPY_MAGIC } from '../../lib/read/numpy.ts';
import { localFile } from '../../lib/read/stored.ts';
import { type LocalFile, type UnpackedFile, unpack } from '../../lib/read/unpack.ts';
import { type StepContext, step } from '../../lib/steps/step.ts';
import type { FileRef } from '../../lib/store/ref.ts';
import { readNpy, readVecs } from './sources/binary.ts';
import { Collector, type Partition } from './sources/collector.ts';
import { PICKLED_LINE, readJsonLines, readPickledLines } from './sources/lines.ts';
import type { ColumnFlags } from './sources/names.ts';
import { readParquet } from './sources/parquet.ts';
import { readNumberLines } from './sources/text.ts';

export interface CleanInput extends ColumnFlags {
  file: FileRef;
  /** The user's own loader, and a digest of its code. */
  loader?: { name: string; code?: string };
}

export interface Cleaned {
  name: string;
  dimension: number;
  partitions: Partition[];
}

type Row = ArrayLike<number> | { id?: string | number; vector: ArrayLike<number> };
type Loader = (file: LocalFile) => Promise<Iterable<Row>> | Iterable<Row> | AsyncIterable<Row>;

/** Reads one file of vectors, of any format, into partitions. A row that cannot be used is refused, not dropped. */
export const clean = step(
  import.meta.url,
  async ({ file, loader, ...flags }: CleanInput, context): Promise<Cleaned> => {
    const collector = new Collector(context.artifacts);
    const local = await localFile(file, context);
    collector.file = file.name;
    if (loader) await readWith(loader.name, local, context, collector);
    else {
      for await (const member of unpack(local, context)) {
        collector.file = member.name;
        if (!/\/(readme|licen[cs]e)[^/]*$/i.test(member.name)) await readKnown(member, flags, context, collector);
      }
    }
    if (collector.rows === 0) throw new InputError('the file holds no vector.', { file: file.name });
    await collector.flush();
    return { name: file.name, dimension: collector.dimension, partitions: collector.partitions };
  },
);

async function readKnown(
  file: UnpackedFile,
  flags: ColumnFlags,
  context: StepContext,
  collector: Collector,
): Promise<void> {
  const kind = /\.([fbi])vecs(\.gz)?$/i.exec(file.name)?.[1];
  if (kind) return readVecs(file, kind, collector);
  if (file.format === 'parquet') return readParquet(file, flags, context, collector);
  if ((await readStart(file, NPY_MAGIC.length)).toString('latin1') === NPY_MAGIC) return readNpy(file, collector);
  const start = await firstLine(file);
  if (/^[{[]/.test(start)) return readJsonLines(file, flags, context, collector);
  return PICKLED_LINE.test(start) ? readPickledLines(file, collector) : readNumberLines(file, flags, collector);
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
