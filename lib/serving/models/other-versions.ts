import type { Version } from '../../registry/registry.ts';
import type { LoadedVersion } from './loader.ts';

export interface OtherVersion {
  record: Version;
  loaded: Promise<LoadedVersion>;
  /** Whether it has been the current one, and so has the code that it was promoted with. */
  wasCurrent: boolean;
}

const MOST_KEPT = 3;
const IDLE_MS = 600_000;

/** The few versions of a line that stay loaded beside the current one. They make a rollback, and a request that names one, quick. */
export class OtherVersions {
  /** By number, the one used longest ago first. */
  private readonly kept = new Map<number, { other: OtherVersion; usedAt: number }>();

  get records(): Version[] {
    return [...this.kept.values()].map(({ other }) => other.record);
  }

  get(version: number): OtherVersion | undefined {
    return this.kept.get(version)?.other;
  }

  /** Adds a version, or notes that it has been used. */
  keep(other: OtherVersion): void {
    const { version } = other.record;
    if (this.get(version) === other) this.kept.delete(version);
    else this.forget(version);
    this.kept.set(version, { other, usedAt: performance.now() });
    if (this.kept.size > MOST_KEPT) this.forget(this.kept.keys().next().value as number);
  }

  /** Lets go of a version without unloading it. */
  release(version: number): void {
    this.kept.delete(version);
  }

  /** It is unloaded a turn after it has loaded, by when the requests that waited for it have it in hand. */
  forget(version: number): void {
    this.get(version)?.loaded.then(
      (loaded) => setImmediate(loaded.unload),
      () => {},
    );
    this.kept.delete(version);
  }

  forgetIdle(): void {
    for (const [version, { usedAt }] of this.kept) if (performance.now() - usedAt > IDLE_MS) this.forget(version);
  }
}
