import { open } from 'node:fs/promises';
import { hasCode, InputError } from '../errors.ts';
import type { LocalFile } from './unpack.ts';

export type Format = 'gzip' | 'zip' | 'parquet' | 'text';

const EXPORT = 'Export the table as CSV or Parquet.';
const UNPACK = 'Unpack it first, or use gzip or zip.';

/** Leading bytes, in hexadecimal, of files that people pass by mistake. */
const REFUSED: [RegExp, string][] = [
  [
    /^d0cf11e0/,
    'this is an old Excel workbook (xls), one with a password, or another Office document. Save it as xlsx or CSV.',
  ],
  [/^255044462d/, `this is a PDF document. ${EXPORT}`],
  [/^53514c69746520666f726d6174/, `this is an SQLite database. ${EXPORT}`],
  [/^425a683.314159/, `this is a bzip2 archive. ${UNPACK}`],
  [/^fd377a585a00/, `this is an xz archive. ${UNPACK}`],
  [/^28b52ffd/, `this is a Zstandard archive. ${UNPACK}`],
  [/^377abcaf271c/, `this is a 7-Zip archive. ${UNPACK}`],
  [/^526172211a07/, `this is a RAR archive. ${UNPACK}`],
  [/^.{514}7573746172(00|202000)/, `this is a tar archive. ${UNPACK}`],
];

/** The file holds something other than a table. Such a member of a zip file is skipped. */
export class NotATableError extends InputError {}

/** The file has no rows, with or without a header. */
export class EmptyFileError extends NotATableError {}

export async function formatOf(file: LocalFile): Promise<Format> {
  const start = (await readStart(file, 512)).toString('hex');
  if (start.startsWith('1f8b')) return 'gzip';
  if (/^504b(0304|0506|0708)/.test(start)) return 'zip';
  if (/^50415231[01]./.test(start)) return 'parquet';
  const refused = REFUSED.find(([pattern]) => pattern.test(start));
  if (refused) throw new NotATableError(refused[1], { file: file.name });
  return 'text';
}

/** Reads a file's first bytes, to tell its format. */
export async function readStart(file: LocalFile, bytes: number): Promise<Buffer> {
  try {
    const handle = await open(file.path);
    try {
      const { buffer, bytesRead } = await handle.read(Buffer.alloc(bytes), 0, bytes, 0);
      return buffer.subarray(0, bytesRead);
    } finally {
      await handle.close();
    }
  } catch (error) {
    const where = { file: file.name };
    if (hasCode(error, 'ENOENT', 'ENOTDIR')) throw new InputError('there is no such file. Check the path.', where);
    if (hasCode(error, 'EISDIR')) throw new InputError('this is a folder. Name a file in it.', where);
    if (hasCode(error, 'EACCES')) throw new InputError('the file may not be read. Check its permissions.', where);
    throw error;
  }
}
