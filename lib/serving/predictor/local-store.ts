import type { Readable } from 'node:stream';
import { FolderStore } from '../../store/folder.ts';
import { openStore } from '../../store/open.ts';
import type { Store, StoredBytes, StoredKey } from '../../store/store.ts';

/**
 * The store as a served model sees it. It reads the server's copy of the version's artifacts, so it needs the real store
 * only for one that the version does not name. What it writes stays on this machine.
 */
export class LocalStore implements Store {
  readonly location: string;
  private readonly copy: FolderStore;
  private top: FolderStore;
  private real: Promise<Store> | undefined;

  constructor(folder: string, location: string) {
    this.location = location;
    this.copy = new FolderStore(folder);
    this.top = this.copy;
  }

  /** Sends what the work writes to a folder that the caller then deletes. Only one such work may run at a time. */
  async writingTo<T>(folder: string, work: () => Promise<T>): Promise<T> {
    this.top = new FolderStore(folder);
    try {
      return await work();
    } finally {
      this.top = this.copy;
    }
  }

  async get(key: string): Promise<StoredBytes | undefined> {
    return (await this.holderOf(key)).get(key);
  }

  async stream(key: string): Promise<Readable | undefined> {
    const holder = await this.holderOf(key);
    const stream = await holder.stream(key);
    if (!stream || holder === this.top || holder === this.copy || !key.startsWith('artifacts/')) return stream;
    await this.copy.put(key, stream, { expendable: true });
    return this.copy.stream(key);
  }

  async has(key: string): Promise<boolean> {
    return (await this.holderOf(key)).has(key);
  }

  async modified(key: string): Promise<Date | undefined> {
    return (await this.holderOf(key)).modified(key);
  }

  async touch(key: string): Promise<boolean> {
    return (await this.top.has(key)) || this.copy.has(key);
  }

  put(key: string, body: Uint8Array | Readable): Promise<void> {
    return this.top.put(key, body, { expendable: true });
  }

  swap(key: string, body: Uint8Array, tag: string | undefined): Promise<boolean> {
    return this.top.swap(key, body, tag);
  }

  delete(key: string): Promise<void> {
    return this.top.delete(key);
  }

  async list(prefix: string): Promise<StoredKey[]> {
    return (await this.openReal()).list(prefix);
  }

  async folders(prefix: string): Promise<string[]> {
    return (await this.openReal()).folders(prefix);
  }

  private async holderOf(key: string): Promise<Store> {
    for (const store of new Set([this.top, this.copy])) if (await store.has(key)) return store;
    return key.startsWith('checkpoints/') ? this.top : this.openReal();
  }

  private openReal(): Promise<Store> {
    this.real ??= openStore(this.location);
    return this.real;
  }
}
