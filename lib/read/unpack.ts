import { randomUUID } from 'node:crypto';
import { createReadStream, createWriteStream } from 'node:fs';
import { rm, stat } from 'node:fs/promises';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { crc32, createGunzip } from 'node:zlib';
import { InputError, messageOf } from '../errors.ts';
import { formatOf, NotATableError } from './format.ts';
import { MAX_NESTING, maxUnpackedBytes } from './limits.ts';

export interface LocalFile {
  /** What the user called it, for messages. */
  name: string;
  /** May have no extension. */
  path: string;
}

export interface ReadContext {
  /** A folder that the caller deletes. */
  scratch: string;
}

export interface UnpackedFile extends LocalFile {
  format: 'parquet' | 'text';
  /** A zip member whose name does not promise a table, so it may be a licence or a read-me. */
  incidental: boolean;
}

interface Unpacking {
  context: ReadContext;
  /** One allowance for all members and layers. */
  bytesLeft: number;
}

const CHUNK_BYTES = 1 << 20;
const TABLE_NAME = /\.(csv|tsv|parquet)(\.gz)?$/i;
const SYSTEM_MEMBER = /(^|\/)(__MACOSX\/|\.[^./])|\/$/;
const WORKBOOK_MEMBER = /^(\[Content_Types\]\.xml|mimetype|Index\/Document\.iwa)$/;

export function scratchPath(context: ReadContext): string {
  return join(context.scratch, randomUUID());
}

/** The file itself, or what it holds. An unpacked copy lasts until the next one is asked for. */
export async function* unpack(file: LocalFile, context: ReadContext): AsyncGenerator<UnpackedFile> {
  await formatOf(file);
  const { size } = await stat(file.path);
  yield* unpackLayer(file, { context, bytesLeft: maxUnpackedBytes(size) }, 0, false);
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
      for await (const name of unzip(file, path, unpacking)) {
        yield* unpackLayer({ name, path }, unpacking, depth + 1, !TABLE_NAME.test(name));
      }
    }
  } catch (error) {
    if (!(incidental && error instanceof NotATableError)) throw error;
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
async function* unzip(file: LocalFile, path: string, unpacking: Unpacking): AsyncGenerator<string> {
  const { openPromise } = (await import('yauzl')).default;
  const zip = await openPromise(file.path, { autoClose: false }).catch((error: unknown) => {
    throw asDamage(error, file, 'zip');
  });
  try {
    const entries = [];
    for await (const entry of zip.eachEntry()) entries.push(entry);
    if (entries.some((entry) => WORKBOOK_MEMBER.test(entry.fileName))) {
      throw new NotATableError('this is a workbook (xlsx, ods) or another office document. Save the sheet as CSV.', {
        file: file.name,
      });
    }
    for (const entry of entries.filter(({ fileName }) => !SYSTEM_MEMBER.test(fileName))) {
      const name = `${file.name}/${entry.fileName}`;
      if (!entry.canDecodeFileData()) {
        const cause = entry.isEncrypted() ? 'has a password' : 'is packed by a method other than deflate';
        throw new InputError(`this member ${cause}. Unpack the zip file first.`, { file: name });
      }
      spend(entry.uncompressedSize, file, unpacking);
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
      yield name;
    }
  } catch (error) {
    throw asDamage(error, file, 'zip');
  } finally {
    zip.close();
  }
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
