import { stat } from 'node:fs/promises';
import { join } from 'node:path';
import { InputError } from '../errors.ts';

export function isUrl(source: string): boolean {
  return /^(https?|s3):\/\//i.test(source);
}

/** Whether a file found in a folder is data: not hidden, not a writer's marker such as `_SUCCESS`, and not a note. */
export function isDataFile(relativePath: string): boolean {
  const parts = relativePath.split('/');
  const note = /^(readme|licen[cs]e)\b|\.(md|crc|pdf)$|^(thumbs\.db|desktop\.ini)$/i;
  return !parts.some((part) => /^(\.|_|~\$)/.test(part)) && !note.test(parts[parts.length - 1]);
}

/** The files that a path, a folder or a glob stands for, in a fixed order. */
export async function expandInput(source: string): Promise<string[]> {
  const info = await stat(source).catch(() => undefined);
  if (info?.isFile()) return [source];
  const { glob, isDynamicPattern } = await import('tinyglobby');
  if (info?.isDirectory()) {
    const found = (await glob('**', { cwd: source })).filter(isDataFile).sort();
    if (found.length === 0) throw new InputError('this folder holds no data file.', { file: source });
    return found.map((name) => join(source, name));
  }
  if (info) throw new InputError('this is a pipe or a device. Save the data to a file first.', { file: source });
  if (!isDynamicPattern(source)) throw new InputError('there is no such file or folder.', { file: source });
  const found = await glob(source, { expandDirectories: false });
  if (found.length === 0) throw new InputError('no file matches this pattern.', { file: source });
  return found.sort();
}
