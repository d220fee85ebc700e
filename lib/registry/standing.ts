import { RunLog } from '../runs/log.ts';
import { REJECTED } from '../runs/result.ts';
import { Documents } from '../store/documents.ts';
import { defineFormat } from '../store/format.ts';
import type { Store } from '../store/store.ts';
import type { Version } from './registry.ts';

/** Whether a version may be used without being named. `refused` is the gate's word, and `rejected` a person's. */
export type Standing = 'accepted' | 'refused' | 'awaiting approval' | 'rejected' | 'rolled back';

const STANDING = defineFormat<{ standing: Standing }>('model-standing', 1);

type VersionName = Pick<Version, 'name' | 'version'>;

const keyOf = ({ name, version }: VersionName): string =>
  `models/${name}/standing/${String(version).padStart(6, '0')}.json`;

/** What has been decided of each version since it was written. The version's own record never changes. */
export class Standings {
  private readonly store: Store;
  private readonly records: Documents<{ standing: Standing }>;

  constructor(store: Store) {
    this.store = store;
    this.records = new Documents(store, STANDING);
  }

  /** Where nothing has been decided since, the gate's verdict and the run that wrote the version tell. */
  async of(version: Version): Promise<Standing> {
    const decided = await this.records.read(keyOf(version));
    if (decided) return decided.standing;
    if (!version.gate.passed) return 'refused';
    const run = await new RunLog(this.store).get(version.runId);
    if (!(run?.input as { approve?: boolean } | undefined)?.approve) return 'accepted';
    const published = run?.result?.published;
    if (!published) return 'awaiting approval';
    return published.reason.includes(REJECTED) ? 'rejected' : 'accepted';
  }

  set(version: VersionName, standing: Standing): Promise<void> {
    return this.records.write(keyOf(version), { standing });
  }

  remove(version: VersionName): Promise<void> {
    return this.store.delete(keyOf(version));
  }
}
