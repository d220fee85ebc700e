import { randomUUID } from 'node:crypto';
import type { Dirent } from 'node:fs';
import { link, mkdir, open, readdir, readFile, rename, rm, stat, utimes, writeFile } from 'node:fs/promises';
import { dirname, join, relative, resolve, sep } from 'node:path';
import type { Readable } from 'node:stream';
import { hasCode } from '../errors.ts';
import { withLock } from '../lock.ts';
import { sha256 } from './digest.ts';
import type { Store, StoredBytes, StoredKey } from './store.ts';

export class FolderStore implements Store {
  readonly location: string;

  constructor(folder: string) {
    this.location = resolve(folder);
  }

  pathOf(key: string): string {
    const path = join(this.location, key);
    if (!path.startsWith(this.location + sep)) throw new Error(`The key ${key} points outside the store`);
    return path;
  }

  async get(key: string): Promise<StoredBytes | undefined> {
    const bytes = await unlessAbsent(readFile(this.pathOf(key)));
    return bytes && { bytes, tag: sha256(bytes) };
  }

  async stream(key: string): Promise<Readable | undefined> {
    return (await unlessAbsent(open(this.pathOf(key))))?.createReadStream({ highWaterMark: 1 << 20 });
  }

  async has(key: string): Promise<boolean> {
    return (await unlessAbsent(stat(this.pathOf(key)))) !== undefined;
  }

  async touch(key: string): Promise<boolean> {
    const now = new Date();
    return (await unlessAbsent(utimes(this.pathOf(key), now, now).then(() => true))) ?? false;
  }

  async modified(key: string): Promise<Date | undefined> {
    return (await unlessAbsent(stat(this.pathOf(key))))?.mtime;
  }

  put(key: string, body: Uint8Array | Readable): Promise<void> {
    return this.stage(key, body, rename);
  }

  swap(key: string, body: Uint8Array, tag: string | undefined): Promise<boolean> {
    return this.stage(key, body, (draft, path) => {
      if (tag === undefined) return linkNew(draft, path);
      return withLock(join(dirname(draft), sha256(key)), async () => {
        if ((await this.get(key))?.tag !== tag) return false;
        await rename(draft, path);
        return true;
      });
    });
  }

  async list(prefix: string): Promise<StoredKey[]> {
    const keys: StoredKey[] = [];
    for (const entry of await this.entries(prefix, true)) {
      const path = join(entry.parentPath, entry.name);
      const info = entry.isFile() ? await unlessAbsent(stat(path)) : undefined;
      const key = relative(this.location, path).replaceAll(sep, '/');
      if (info) keys.push({ key, size: info.size, modified: info.mtime });
    }
    return keys.sort((a, b) => (a.key < b.key ? -1 : 1));
  }

  async folders(prefix: string): Promise<string[]> {
    const entries = await this.entries(prefix, false);
    return entries.flatMap((entry) => (entry.isDirectory() ? [entry.name] : [])).sort();
  }

  delete(key: string): Promise<void> {
    return rm(this.pathOf(key), { force: true });
  }

  private async entries(prefix: string, recursive: boolean): Promise<Dirent[]> {
    return (await unlessAbsent(readdir(this.pathOf(prefix), { recursive, withFileTypes: true }))) ?? [];
  }

  /** Writes the body to a draft on the same disk, and lets `commit` put it in place in one move. */
  private async stage<T>(
    key: string,
    body: Uint8Array | Readable,
    commit: (draft: string, path: string) => Promise<T>,
  ): Promise<T> {
    const path = this.pathOf(key);
    const draft = join(this.location, '.drafts', randomUUID());
    await Promise.all([dirname(path), dirname(draft)].map((folder) => mkdir(folder, { recursive: true })));
    try {
      await writeFile(draft, body, { flush: true });
      return await commit(draft, path);
    } finally {
      await rm(draft, { force: true });
    }
  }
}

async function linkNew(draft: string, path: string): Promise<boolean> {
  try {
    await link(draft, path);
    return true;
  } catch (error) {
    if (hasCode(error, 'EEXIST')) return false;
    throw error;
  }
}

async function unlessAbsent<T>(operation: Promise<T>): Promise<T | undefined> {
  try {
    return await operation;
  } catch (error) {
    if (hasCode(error, 'ENOENT')) return undefined;
    throw error;
  }
}
