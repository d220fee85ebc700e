import { sha256 } from '../store/digest.ts';
import { type Format, type Stamped, stamp, unstamp } from '../store/format.ts';
import { pack, unpack } from '../store/pack.ts';
import type { Store } from '../store/store.ts';

const DIGEST_LENGTH = 64;

/** Where a long step keeps its state in the store, for the next attempt. It is deleted when the step succeeds. */
export class Checkpoint {
  private readonly store: Store;
  private readonly key: string;
  private used = false;

  constructor(store: Store, stepKey: string) {
    this.store = store;
    this.key = `checkpoints/${stepKey}`;
  }

  /** A damaged checkpoint counts as none. */
  async load<T>(format: Format<T>): Promise<T | undefined> {
    this.used = true;
    const bytes = (await this.store.get(this.key))?.bytes;
    const body = bytes?.subarray(DIGEST_LENGTH);
    if (!body || sha256(body) !== bytes?.toString('latin1', 0, DIGEST_LENGTH)) return undefined;
    return unstamp(format, unpack(body) as Stamped);
  }

  save<T>(format: Format<T>, state: T): Promise<void> {
    this.used = true;
    const body = pack(stamp(format, state));
    return this.store.put(this.key, Buffer.concat([Buffer.from(sha256(body)), body]));
  }

  async discard(): Promise<void> {
    if (this.used) await this.store.delete(this.key);
  }
}
