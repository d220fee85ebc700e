import { type Dirent, readFileSync, renameSync, statSync } from 'node:fs';
import { open, readdir, readFile, rename, rm, stat, utimes } from 'node:fs/promises';
import { dirname, join, relative, resolve, sep } from 'node:path';
import type { Readable } from 'node:stream';
import { hasCode } from '../errors.ts';
import { inFolderOf } from '../folders.ts';
import { withLock } from '../lock.ts';
import { sha256 } from './digest.ts';
import { discardDraft, linkNew, SMALL_BYTES, writeDraft } from './drafts.ts';
import type { PutOptions, Store, StoredBytes, StoredKey } from './store.ts';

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
    const path = this.pathOf(key);
    // Most of the cache's look-ups miss, and a read that fails costs ten times this.
    const info = statSync(path, { throwIfNoEntry: false });
    if (!info) return undefined;
    const read = async (): Promise<Buffer> => (info.size <= SMALL_BYTES ? readFileSync(path) : readFile(path));
    const bytes = await unlessAbsent(read());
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

  async put(key: string, body: Uint8Array | Readable, options?: PutOptions): Promise<void> {
    const [path, draft] = [this.pathOf(key), await this.draft(body, options)];
    try {
      await inFolderOf(path, async () => (options?.expendable ? renameSync : rename)(draft, path));
    } catch (error) {
      discardDraft(draft);
      throw error;
    }
  }

  async swap(key: string, body: Uint8Array, tag: string | undefined): Promise<boolean> {
    const [path, draft] = [this.pathOf(key), await this.draft(body)];
    try {
      if (tag === undefined) return await inFolderOf(path, async () => linkNew(draft, path));
      return await withLock(join(dirname(draft), sha256(key)), async () => {
        if ((await this.get(key))?.tag !== tag) return false;
        await rename(draft, path);
        return true;
      });
    } finally {
      discardDraft(draft);
    }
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

  private draft(body: Uint8Array | Readable, { expendable = false }: PutOptions = {}): Promise<string> {
    return writeDraft(join(this.location, '.drafts'), body, expendable);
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
