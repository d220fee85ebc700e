import { setTimeout as sleep } from 'node:timers/promises';
import { messageOf } from '../errors.ts';
import { Registry, type Version } from '../registry/registry.ts';
import { type ModelHome, openVersion, type Predict } from './open-model.ts';

/** How often, at most, the store is asked which version is current. */
const LOOK_INTERVAL_MS = 250;
/** How long a prediction waits for that answer, and for a new version to load, before the loaded one serves it. */
const PATIENCE_MS = 2000;

export interface Loaded {
  version: Version;
  predict: Predict;
}

/** A line's current version, which changes when another is promoted. */
export class FollowedModel {
  private loaded: Loaded;
  private readonly home: ModelHome;
  private lookedAt = performance.now();
  private looking: Promise<void> | undefined;

  constructor(first: Loaded, home: ModelHome) {
    this.loaded = first;
    this.home = home;
  }

  /** Never fails: while the store is down, or the new version is broken, the loaded one stays, with a warning. */
  async refresh(): Promise<Loaded> {
    if (!this.looking && performance.now() - this.lookedAt >= LOOK_INTERVAL_MS) {
      const done = new AbortController();
      // Once patience has run out, this stays settled until the look ends, so later predictions do not wait again.
      this.looking = sleep(PATIENCE_MS, undefined, { signal: done.signal }).catch(() => {});
      void this.look().finally(() => {
        this.lookedAt = performance.now();
        this.looking = undefined;
        done.abort();
      });
    }
    await this.looking;
    return this.loaded;
  }

  private async look(): Promise<void> {
    const { name, version } = this.loaded.version;
    try {
      const current = await new Registry(this.home.artifacts.store).current(name);
      if (!current || current.version === version) return;
      this.loaded = { version: current, predict: await openVersion(current, this.home) };
    } catch (error) {
      this.home.warn(`Version ${version} of ${name} stays loaded, as the current one cannot be: ${messageOf(error)}`);
    }
  }
}
