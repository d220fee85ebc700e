import { mkdir, mkdtemp, rmdir, stat } from 'node:fs/promises';
import { dirname, join, resolve } from 'node:path';
import { hasCode, messageOf } from './errors.ts';

/** Creates something at a path. Its folder is nearly always there, so it is made only when the first try misses it. */
export async function inFolderOf<T>(path: string, create: () => Promise<T>): Promise<T> {
  try {
    return await create();
  } catch (error) {
    if (!hasCode(error, 'ENOENT')) throw error;
    await mkdir(dirname(path), { recursive: true });
    return create();
  }
}

const CAUSES: Record<string, string> = {
  EACCES: 'there is no permission to write in',
  EPERM: 'there is no permission to write in',
  EROFS: 'a read-only disk holds',
  ENOSPC: 'a full disk holds',
  EDQUOT: 'the disk quota is used up in',
};

/** Why a folder could not be made or written in, if so. It tries, as permissions do not tell all, and leaves nothing. */
export async function whyUnwritable(folder: string): Promise<string | undefined> {
  const path = resolve(folder);
  const info = await stat(path).catch(() => undefined);
  if (!info && path !== dirname(path)) return whyUnwritable(dirname(path));
  if (info && !info.isDirectory()) return `${path} is a file`;
  try {
    await rmdir(await mkdtemp(join(path, '.headrace-')));
    return undefined;
  } catch (error) {
    const cause = CAUSES[(error as NodeJS.ErrnoException).code ?? ''];
    return cause ? `${cause} ${path}` : `no folder can be made in ${path} (${messageOf(error).split(',')[0]})`;
  }
}
