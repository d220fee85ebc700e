import { mapConcurrently } from '../concurrently.ts';
import { PermanentError } from '../errors.ts';
import { type Format, type Stamped, stamp, unstamp } from './format.ts';
import type { PutOptions, Store } from './store.ts';

/** Small JSON records of one format, under keys of the caller's choice. */
export class Documents<T> {
  private readonly store: Store;
  private readonly format: Format<T>;

  constructor(store: Store, format: Format<T>) {
    this.store = store;
    this.format = format;
  }

  async read(key: string): Promise<T | undefined> {
    return (await this.readTagged(key))?.value;
  }

  /** As `read`, for a record that can be made again: a damaged one counts as absent. */
  readIfWhole(key: string): Promise<T | undefined> {
    return this.read(key).catch((error: unknown) => {
      if (error instanceof PermanentError) return undefined;
      throw error;
    });
  }

  async readTagged(key: string): Promise<{ value: T; tag: string } | undefined> {
    const stored = await this.store.get(key);
    return stored && { value: unstamp(this.format, this.parse(key, stored.bytes)), tag: stored.tag };
  }

  /** Every record below a prefix, in the order of their keys. */
  async readAll(prefix: string): Promise<T[]> {
    return this.readEach((await this.store.list(prefix)).map(({ key }) => key));
  }

  /** The records that exist under these keys. */
  async readEach(keys: string[]): Promise<T[]> {
    const values = await mapConcurrently(keys, 32, (key) => this.read(key));
    return values.filter((value) => value !== undefined);
  }

  write(key: string, value: T, options?: PutOptions): Promise<void> {
    return this.store.put(key, this.encode(value), options);
  }

  swap(key: string, value: T, tag: string | undefined): Promise<boolean> {
    return this.store.swap(key, this.encode(value), tag);
  }

  private encode(value: T): Buffer {
    return Buffer.from(`${JSON.stringify(stamp(this.format, value))}\n`);
  }

  private parse(key: string, bytes: Buffer): Stamped {
    try {
      return JSON.parse(bytes.toString());
    } catch {
      throw new PermanentError(`${this.store.location}/${key} is damaged: it is not JSON.`);
    }
  }
}
