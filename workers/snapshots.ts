import type { Settings } from '../lib/config/schema.ts';
import type { PayloadStores } from '../lib/store/payloads.ts';
import type { Store } from '../lib/store/store.ts';
import { Snapshot } from './snapshot.ts';

/** Those that were used longest ago are forgotten. */
const MOST_EXECUTIONS = 10_000;

/** Gives each new run the code that is on the disk, and each run under way the code that it began with. */
export class Snapshots implements PayloadStores {
  private current: Snapshot;
  private readonly overrides: Partial<Settings>;
  /** By the id of a workflow's execution. */
  private readonly pins = new Map<string, Promise<Snapshot>>();
  private readonly pinnedStores = new Map<string, Store>();
  private readonly stores = new Map<string, Store>();
  private isReserved = false;
  private reading: Promise<unknown> = Promise.resolve();

  private constructor(first: Snapshot, overrides: Partial<Settings>) {
    this.current = first;
    this.overrides = overrides;
    this.adopt(first);
  }

  static async open(folder: string, overrides: Partial<Settings> = {}): Promise<Snapshots> {
    return new Snapshots(await Snapshot.take(folder, overrides), overrides);
  }

  get latest(): Snapshot {
    return this.current;
  }

  /** Gives the next new run the latest snapshot, with no new reading. It is for the command that has just made that one. */
  reserveLatest(): void {
    this.isReserved = true;
  }

  /** Reads the disk again. It never joins a reading that is under way, which may have missed an edit. */
  take(): Promise<Snapshot> {
    const taken = this.reading.then(async () =>
      this.adopt(await Snapshot.take(this.current.parts.settings.folder, this.overrides, this.current)),
    );
    this.reading = taken.catch(() => {});
    return taken;
  }

  /**
   * The snapshot of a workflow's execution: its own, or its parent's, or else a new one. A worker that first hears of
   * a run late may have had its code before an edit, and `isWanted` recognises that.
   */
  forExecution(id: string, parent?: string, isWanted?: (snapshot: Snapshot) => Promise<boolean>): Promise<Snapshot> {
    const pin = this.pins.get(id) ?? this.pins.get(parent ?? '') ?? this.choose(isWanted);
    this.pins.delete(id);
    this.pins.set(id, pin);
    if (this.pins.size > MOST_EXECUTIONS) this.forget(this.pins.keys().next().value as string);
    pin.then(
      ({ parts }) => this.pins.has(id) && this.pinnedStores.set(id, parts.artifacts.store),
      () => this.forget(id),
    );
    return pin;
  }

  forget(id: string): void {
    this.pins.delete(id);
    this.pinnedStores.delete(id);
  }

  writeTo(executionId: string | undefined): Store {
    return this.pinnedStores.get(executionId ?? '') ?? this.current.parts.artifacts.store;
  }

  readFrom(): Store[] {
    return [...this.stores.values()].reverse();
  }

  private async choose(isWanted?: (snapshot: Snapshot) => Promise<boolean>): Promise<Snapshot> {
    const [earlier, isReserved] = [this.current, this.isReserved];
    this.isReserved = false;
    if (isReserved) return earlier;
    const onDisk = await this.take();
    return isWanted && !(await isWanted(onDisk)) && (await isWanted(earlier)) ? earlier : onDisk;
  }

  private adopt(snapshot: Snapshot): Snapshot {
    const { store } = snapshot.parts.artifacts;
    this.stores.set(store.location, store);
    this.current = snapshot;
    return snapshot;
  }
}
