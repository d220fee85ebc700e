import { randomUUID } from 'node:crypto';
import { createReadStream, createWriteStream } from 'node:fs';
import { readFile, rm, stat } from 'node:fs/promises';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { crc32, createGunzip } from 'node:zlib';
import type { Entry, ZipFile } from 'yauzl';
import { InputError, messageOf } from '../errors.ts';
import { formatOf, NotATableError } from './format.ts';
import { MAX_NESTING, MAX_WORKBOOK_BYTES, maxUnpackedBytes } from './limits.ts';
import type { Notes } from './notes.ts';
import { saveSheet } from './workbook.ts';
import { WORKBOOK_PART, WorkbookParts } from './workbook-parts.ts';

/** An input file on this machine's disk. */
export interface LocalFile {
  /** What the user called it, for messages. */
  name: string;
  /** May have no extension. */
  path: string;
}

/** What a reader needs. A step's context will do. */
export interface ReadContext {
  /** A folder that the caller deletes. */
  scratch: string;
  /** The sheet to read from a workbook, by name or by number from 1. */
  sheet?: string;
  notes?: Notes;
}

/** A file as `unpack` gives it: plain text or Parquet, out of any archive or workbook. */
export interface UnpackedFile extends LocalFile {
  format: 'parquet' | 'text';
  /** A zip member whose name does not promise a table, so it may be a licence or a read-me. */
  incidental: boolean;
  /** From a workbook, whose numbers all have a decimal point. */
  isSheet?: true;
}

export interface UnpackOptions {
  /** Column names the caller knows; helps to find the sheet of a workbook. */
  expect?: readonly string[];
  /** Hears of each zip member that is skipped as being no data. */
  onSkip?(name: string): void;
}

interface Unpacking extends UnpackOptions {
  context: ReadContext;
  /** One allowance for all members and layers. */
  bytesLeft: number;
}

const CHUNK_BYTES = 1 << 20;
const TABLE_NAME = /\.(csv|tsv|parquet|xlsx)(\.gz)?$/i;
const SYSTEM_MEMBER = /(^|\/)(__MACOSX\/|\.[^./]|~\$)|\/$/;
const DOCUMENT_MEMBER = /^(\[Content_Types\]\.xml|mimetype|Index\/Document\.iwa)$/;

export function scratchPath(context: ReadContext): string {
  return join(context.scratch, randomUUID());
}

/** The file itself, or what it holds: a workbook gives one sheet, as text. An unpacked copy lasts until the next one is asked for. */
export async function* unpack(
  file: LocalFile,
  context: ReadContext,
  { expect, onSkip }: UnpackOptions = {},
): AsyncGenerator<UnpackedFile> {
  await formatOf(file);
  const { size } = await stat(file.path);
  yield* unpackLayer(file, { context, expect, onSkip, bytesLeft: maxUnpackedBytes(size) }, 0, false);
}

async function* unpackLayer(
  file: LocalFile,
  unpacking: Unpacking,
  depth: number,
  incidental: boolean,
): AsyncGenerator<UnpackedFile> {
  const path = scratchPath(unpacking.context);
  try {
    const format = await formatOf(file);
    if (format === 'text' || format === 'parquet') {
      yield { ...file, format, incidental };
    } else if (depth === MAX_NESTING) {
      throw new InputError(`archives are nested more than ${MAX_NESTING} deep. Unpack it first.`, { file: file.name });
    } else if (format === 'gzip') {
      await gunzip(file, path, unpacking);
      yield* unpackLayer({ name: file.name, path }, unpacking, depth + 1, incidental);
    } else {
      for await (const { name, isSheet } of unzip(file, path, unpacking)) {
        if (isSheet) yield { name, path, format: 'text', incidental, isSheet };
        else yield* unpackLayer({ name, path }, unpacking, depth + 1, !TABLE_NAME.test(name));
      }
    }
  } catch (error) {
    if (!(incidental && error instanceof NotATableError)) throw error;
    unpacking.onSkip?.(file.name);
  } finally {
    await rm(path, { force: true });
  }
}

/** DuckDB reads gzip too, but it ignores the checksum and can take a file that is cut short for a whole one. */
async function gunzip(file: LocalFile, path: string, unpacking: Unpacking): Promise<void> {
  try {
    await pipeline(
      createReadStream(file.path, { highWaterMark: CHUNK_BYTES }),
      createGunzip({ chunkSize: CHUNK_BYTES }),
      async function* (chunks: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
        for await (const chunk of chunks) {
          spend(chunk.length, file, unpacking);
          yield chunk;
        }
      },
      createWriteStream(path, { highWaterMark: 4 * CHUNK_BYTES }),
    );
  } catch (error) {
    throw asDamage(error, file, 'gzip');
  }
}

/** Writes one member after another to `path`, and yields its name. */
async function* unzip(
  file: LocalFile,
  path: string,
  unpacking: Unpacking,
): AsyncGenerator<{ name: string; isSheet?: true }> {
  const { openPromise } = (await import('yauzl')).default;
  const zip = await openPromise(file.path, { autoClose: false }).catch((error: unknown) => {
    throw asDamage(error, file, 'zip');
  });
  try {
    const entries: Entry[] = [];
    for await (const entry of zip.eachEntry()) entries.push(entry);
    if (entries.some((entry) => entry.fileName === WORKBOOK_PART)) {
      yield { name: await saveWorkbook(zip, entries, file, path, unpacking), isSheet: true };
      return;
    }
    if (entries.some((entry) => DOCUMENT_MEMBER.test(entry.fileName))) {
      throw new NotATableError('this is an ods workbook or another office document. Save the sheet as xlsx or CSV.', {
        file: file.name,
      });
    }
    for (const entry of entries.filter(({ fileName }) => !SYSTEM_MEMBER.test(fileName))) {
      spend(entry.uncompressedSize, file, unpacking);
      await saveMember(zip, entry, file, path);
      yield { name: `${file.name}/${entry.fileName}` };
    }
  } catch (error) {
    throw asDamage(error, file, 'zip');
  } finally {
    zip.close();
  }
}

async function saveMember(zip: ZipFile, entry: Entry, file: LocalFile, path: string): Promise<void> {
  if (!entry.canDecodeFileData()) {
    const cause = entry.isEncrypted() ? 'has a password' : 'is packed by a method other than deflate';
    throw new InputError(`this member ${cause}. Unpack the zip file first.`, {
      file: `${file.name}/${entry.fileName}`,
    });
  }
  let checksum = 0;
  await pipeline(
    await zip.openReadStreamPromise(entry),
    async function* (chunks: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
      for await (const chunk of chunks) {
        checksum = crc32(chunk, checksum);
        yield chunk;
      }
    },
    createWriteStream(path, { highWaterMark: CHUNK_BYTES }),
  );
  if (checksum !== entry.crc32) throw new Error(`wrong checksum for ${entry.fileName}`);
}

/** A workbook is read whole, into memory, by a reader that trusts its sizes and ignores its checksums. */
async function saveWorkbook(
  zip: ZipFile,
  entries: Entry[],
  file: LocalFile,
  path: string,
  { context, expect }: Unpacking,
): Promise<string> {
  if (entries.reduce((bytes, part) => bytes + part.uncompressedSize, 0) > MAX_WORKBOOK_BYTES)
    throw new InputError(`the workbook unpacks to more than ${MAX_WORKBOOK_BYTES / 1e6} MB. Save the sheet as CSV.`, {
      file: file.name,
    });
  const parts = new WorkbookParts(file.name);
  for (const entry of entries) {
    await saveMember(zip, entry, file, path);
    parts.add(entry.fileName, await readFile(path, 'latin1'));
  }
  return saveSheet(file, path, context, { expect, parts });
}

function spend(bytes: number, file: LocalFile, unpacking: Unpacking): void {
  unpacking.bytesLeft -= bytes;
  if (unpacking.bytesLeft >= 0) return;
  throw new InputError(
    'the archive unpacks to more than 200 times its size, or more than 100 GB. If that is right, unpack it first.',
    { file: file.name },
  );
}

/** A failed system call, such as a write to a full disk, is no fault of the archive. */
function asDamage(error: unknown, file: LocalFile, format: 'gzip' | 'zip'): unknown {
  if (error instanceof InputError || (error instanceof Error && 'syscall' in error)) return error;
  const detail = messageOf(error).split('. ')[0];
  return new InputError(`the ${format} file is cut short or damaged (${detail}). Download or copy it again.`, {
    file: file.name,
  });
}
