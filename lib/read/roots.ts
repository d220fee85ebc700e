import { realpath } from 'node:fs/promises';
import { sep } from 'node:path';
import { InputError } from '../errors.ts';
import { expandInput } from './inputs.ts';

/** As `expandInput`, for an absolute path from someone who may read only below `roots`. No link or pattern leads out. */
export async function expandWithin(source: string, roots: string[]): Promise<string[]> {
  const refusal = new InputError(
    'a worker reads only https:// and s3:// addresses, and the folders under roots in temporal.config.ts. Give other files on the command line.',
    { file: source },
  );
  const isBelow = (path: string, folders: string[]): boolean =>
    folders.some((root) => `${path}${sep}`.startsWith(root.replace(/[\\/]?$/, sep)));
  if (!isBelow(source, roots) || /[{(].*\.\./.test(source)) throw refusal;
  const [files, real] = [
    await expandInput(source),
    await Promise.all(roots.map((root) => realpath(root).catch(() => root))),
  ];
  for (const file of files) if (!isBelow(await realpath(file), real)) throw refusal;
  return files;
}
