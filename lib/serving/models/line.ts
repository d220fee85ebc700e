import { compilePipeline } from '../../code/project.ts';
import { messageOf, PermanentError } from '../../errors.ts';
import type { Registry, Version } from '../../registry/registry.ts';
import { within } from '../patience.ts';
import { Refusal } from '../refusal.ts';
import { UNFIT } from '../runners/protocol.ts';
import { fromStore } from '../stored.ts';
import type { LoadedVersion, Loader } from './loader.ts';
import { OtherVersions } from './other-versions.ts';

export interface LineHome {
  registry: Registry;
  loader: Loader;
  /** The project's folder. */
  folder: string;
  /** How long a request waits for a version to load. */
  patienceMs: number;
  say(line: string): void;
}

/** An attempt to load the version that the registry calls current. */
interface Attempt {
  version: number;
  ended: Promise<void>;
  failures: number;
  /** Aborted once the registry calls another version current. */
  interest: AbortController;
  /** Set once it has failed. */
  fault?: { message: string; retryAt: number };
}

/** How often the loaded versions are checked against their records. */
const CHECK_INTERVAL_MS = 1000;
/** A broken version may be mended by a deployment, so it is tried again, less and less often. */
const [FIRST_RETRY_MS, LAST_RETRY_MS] = [500, 30_000];

/** A store that has been emptied, or restored, may give a number to another version. */
const isSame = (a: Version, b: Version | undefined): boolean =>
  a.version === b?.version && a.runId === b.runId && a.createdAt === b.createdAt;

/** A line of versions as the server has it: the current one, and a few that requests have named. */
export class Line {
  readonly name: string;
  /** The version that answers. It changes only once its successor has loaded. */
  current: LoadedVersion | undefined;
  private readonly home: LineHome;
  private readonly others = new OtherVersions();
  private attempt: Attempt | undefined;
  /** Whether the registry has another version under the current one's number. */
  private isSupplanted = false;
  private checkedAt = 0;

  constructor(name: string, home: LineHome) {
    this.name = name;
    this.home = home;
  }

  /** The version that the registry calls current, where it is not the one that answers. */
  get pending(): { version: number; fault?: string } | undefined {
    return this.attempt && { version: this.attempt.version, fault: this.attempt.fault?.message };
  }

  /** Reads the number of the version that the registry calls current. */
  async look(): Promise<number | undefined> {
    const version = await this.home.registry.currentNumber(this.name);
    if (performance.now() - this.checkedAt > CHECK_INTERVAL_MS) await this.checkRecords();
    return version;
  }

  /** Starts to move to the version that `look` has found. */
  follow(version: number | undefined): void {
    const now = performance.now();
    if (this.attempt?.version !== version) this.attempt?.interest.abort();
    if (version === undefined || (version === this.current?.version && !this.isSupplanted)) {
      this.attempt = undefined;
      return;
    }
    const earlier = this.attempt?.version === version ? this.attempt : undefined;
    if (earlier && now < (earlier.fault?.retryAt ?? Number.POSITIVE_INFINITY)) return;
    const attempt = earlier ?? { version, failures: 0, interest: new AbortController(), ended: Promise.resolve() };
    if (attempt.fault) attempt.fault.retryAt = Number.POSITIVE_INFINITY;
    this.attempt = attempt;
    attempt.ended = this.moveTo(attempt);
  }

  /** The current version, for which it waits where the line's first is still loading. */
  async whenCurrent(): Promise<LoadedVersion> {
    const first = async (): Promise<void> => {
      while (!this.current && this.attempt && !this.attempt.fault) await this.attempt.ended;
    };
    await within(this.home.patienceMs, first(), `${this.name} is still being loaded.`);
    if (this.current) return this.current;
    const { name, pending } = this;
    if (pending) throw new Refusal(503, `Version ${pending.version} of ${name} cannot be loaded: ${pending.fault}`);
    throw new Refusal(
      404,
      `No version of ${name} is current. Name one, as in /v1/models/${name}/versions/1:predict, or run: headrace promote ${name} VERSION`,
    );
  }

  /** Any version, which is loaded on first need. */
  async named(version: number): Promise<LoadedVersion> {
    if (!this.current && this.attempt?.version === version) await this.whenCurrent().catch(() => {});
    if (this.current?.version === version) return this.current;
    const record = this.others.get(version)?.record ?? (await fromStore(this.recordOf(version)));
    const other = this.others.get(version) ?? { record, loaded: this.loadNamed(record), wasCurrent: false };
    const { loaded } = other;
    this.others.keep(other);
    try {
      await within(this.home.patienceMs, loaded, `Version ${version} of ${this.name} is still being loaded.`);
    } catch (error) {
      if (error instanceof Refusal && error.status === 503) throw error;
      const status = error instanceof PermanentError ? UNFIT : 503;
      throw new Refusal(status, `Version ${version} of ${this.name} cannot be loaded: ${messageOf(error)}`);
    }
    return loaded;
  }

  isLoaded(version: number): boolean {
    return this.current?.version === version || this.others.get(version) !== undefined;
  }

  private async checkRecords(): Promise<void> {
    const { current, name, others } = this;
    const stored = ({ version }: Version): Promise<Version | undefined> => this.home.registry.version(name, version);
    const record = current && (await stored(current.record));
    if (current && current === this.current)
      this.isSupplanted = record !== undefined && !isSame(current.record, record);
    others.forgetIdle();
    for (const own of others.records) if (!isSame(own, await stored(own))) others.forget(own.version);
    this.checkedAt = performance.now();
  }

  private async moveTo(attempt: Attempt): Promise<void> {
    const { version } = attempt;
    try {
      const record = await fromStore(this.recordOf(version));
      const loaded = await this.loadCurrent(record, attempt.interest.signal);
      if (this.attempt !== attempt) return loaded.unload();
      const replaced = this.current;
      [this.current, this.attempt, this.isSupplanted] = [loaded, undefined, false];
      loaded.setWarm(true);
      replaced?.setWarm(false);
      if (replaced) this.others.keep({ record: replaced.record, loaded: Promise.resolve(replaced), wasCurrent: true });
      this.others.forget(version);
      this.home.say(`Serving version ${version} of ${this.name}.`);
    } catch (error) {
      if (this.attempt !== attempt) return;
      const message = messageOf(error);
      const wait = Math.min(LAST_RETRY_MS, FIRST_RETRY_MS * 2 ** attempt.failures++);
      const stays = this.current ? ` Version ${this.current.version} goes on serving.` : '';
      if (message !== attempt.fault?.message)
        this.home.say(`Version ${version} of ${this.name} cannot be loaded: ${message}${stays}`);
      attempt.fault = { message, retryAt: performance.now() + wait };
    }
  }

  /** A rollback goes back to the code that the version had. Any other may have been trained with new code. */
  private async loadCurrent(record: Version, signal: AbortSignal): Promise<LoadedVersion> {
    const other = this.others.get(record.version);
    if (!other?.wasCurrent || !isSame(record, other.record)) return this.loadAfresh(record, signal);
    this.others.release(record.version);
    return other.loaded;
  }

  /** Only a version that is newer than the current one may need newer code. A failure is forgotten, as it may pass. */
  private loadNamed(record: Version): Promise<LoadedVersion> {
    const { current, others } = this;
    const isOlder = current?.record.pipeline === record.pipeline && record.version < current.version;
    const loaded = isOlder ? this.home.loader.load(record, current.code) : this.loadAfresh(record);
    loaded.catch(() => others.get(record.version)?.loaded === loaded && others.release(record.version));
    return loaded;
  }

  private async loadAfresh(record: Version, signal?: AbortSignal): Promise<LoadedVersion> {
    return this.home.loader.load(record, await compilePipeline(this.home.folder, record.pipeline), signal);
  }

  private async recordOf(version: number): Promise<Version> {
    const record = await this.home.registry.version(this.name, version);
    if (record) return record;
    throw new Refusal(404, `${this.name} has no version ${version}.`);
  }
}
