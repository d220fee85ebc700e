import { compilePipeline, type PipelineCode } from '../../code/project.ts';
import { messageOf, PermanentError } from '../../errors.ts';
import type { Registry, Version } from '../../registry/registry.ts';
import { within } from '../patience.ts';
import { Refusal } from '../refusal.ts';
import { UNFIT } from '../runners/protocol.ts';
import { fromStore } from '../stored.ts';
import type { LoadedVersion, Loader } from './loader.ts';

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
  /** Set once it has failed. */
  fault?: { message: string; retryAt: number };
}

/** Besides the current one. They make a rollback, and a request that names its version, quick. */
const MOST_OTHER_VERSIONS = 3;
const OTHER_VERSION_IDLE_MS = 600_000;
/** A broken version may be mended by a deployment, so it is tried again, less and less often. */
const [FIRST_RETRY_MS, LAST_RETRY_MS] = [1000, 30_000];

/** A line of versions as the server has it: the current one, and a few that requests have named. */
export class Line {
  readonly name: string;
  /** The version that answers. It changes only once its successor has loaded. */
  current: LoadedVersion | undefined;
  private readonly home: LineHome;
  private readonly others = new Map<number, { loaded: Promise<LoadedVersion>; usedAt: number }>();
  private attempt: Attempt | undefined;
  /** As it was compiled when the line was found, or last changed. A request never compiles any. */
  private code: Promise<PipelineCode[]> | undefined;

  constructor(name: string, home: LineHome) {
    this.name = name;
    this.home = home;
  }

  /** The version that the registry calls current, where it is not the one that answers. */
  get pending(): { version: number; fault?: string } | undefined {
    return this.attempt && { version: this.attempt.version, fault: this.attempt.fault?.message };
  }

  /** Moves towards the version that the registry calls current. It is called after every look at the store. */
  follow(version: number | undefined): void {
    const now = performance.now();
    for (const [other, { usedAt }] of this.others) if (now - usedAt > OTHER_VERSION_IDLE_MS) this.forget(other);
    if (version === undefined || version === this.current?.version) {
      this.attempt = undefined;
      this.code ??= this.compileForOwner();
      return;
    }
    const earlier = this.attempt?.version === version ? this.attempt : undefined;
    if (earlier && now < (earlier.fault?.retryAt ?? Number.POSITIVE_INFINITY)) return;
    const attempt = earlier ?? { version, failures: 0, ended: Promise.resolve() };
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
    const record = this.others.has(version) ? undefined : await fromStore(this.recordOf(version));
    const loaded = this.others.get(version)?.loaded ?? this.loadNamed(record as Version);
    this.keep(version, loaded);
    try {
      await within(this.home.patienceMs, loaded, `Version ${version} of ${this.name} is still being loaded.`);
    } catch (error) {
      if (error instanceof Refusal) throw error;
      if (this.others.get(version)?.loaded === loaded) this.others.delete(version);
      const status = error instanceof PermanentError ? UNFIT : 503;
      throw new Refusal(status, `Version ${version} of ${this.name} cannot be loaded: ${messageOf(error)}`);
    }
    return loaded;
  }

  isLoaded(version: number): boolean {
    return this.current?.version === version || this.others.has(version);
  }

  private async moveTo(attempt: Attempt): Promise<void> {
    const { version } = attempt;
    const kept = this.others.get(version)?.loaded;
    this.others.delete(version);
    try {
      const loaded = (await kept?.catch(() => undefined)) ?? (await this.loadAfresh(version));
      if (this.attempt !== attempt) return this.keep(version, Promise.resolve(loaded));
      const replaced = this.current;
      [this.current, this.attempt] = [loaded, undefined];
      loaded.setWarm(true);
      replaced?.setWarm(false);
      if (replaced) this.keep(replaced.version, Promise.resolve(replaced));
      this.home.say(`Serving version ${version} of ${this.name}.`);
    } catch (error) {
      const message = messageOf(error);
      const wait = error instanceof PermanentError ? FIRST_RETRY_MS * 2 ** attempt.failures++ : 0;
      const stays = this.current ? ` Version ${this.current.version} goes on serving.` : '';
      if (message !== attempt.fault?.message)
        this.home.say(`Version ${version} of ${this.name} cannot be loaded: ${message}${stays}`);
      attempt.fault = { message, retryAt: performance.now() + Math.min(LAST_RETRY_MS, wait) };
    }
  }

  /** A new version may have been trained with new code. */
  private async loadAfresh(version: number): Promise<LoadedVersion> {
    const record = await fromStore(this.recordOf(version));
    const code = await compilePipeline(this.home.folder, record.pipeline);
    if (!this.current) this.code = Promise.resolve(code);
    const loaded = await this.home.loader.load(record, code);
    this.code = Promise.resolve(code);
    return loaded;
  }

  private async loadNamed(record: Version): Promise<LoadedVersion> {
    const code = await this.code;
    if (!code) throw new Error("its pipeline's code has not been compiled yet.");
    return this.home.loader.load(record, code);
  }

  private compileForOwner(): Promise<PipelineCode[]> {
    const { registry, folder } = this.home;
    const code = registry.owner(this.name).then((pipeline) => {
      if (!pipeline) throw new Error('the line has no version yet.');
      return compilePipeline(folder, pipeline);
    });
    code.catch(() => {
      if (this.code === code) this.code = undefined;
    });
    return code;
  }

  private async recordOf(version: number): Promise<Version> {
    const record = await this.home.registry.version(this.name, version);
    if (record) return record;
    throw new Refusal(404, `${this.name} has no version ${version}.`);
  }

  /** Puts a version last among the others, and lets go of the one that was used longest ago. */
  private keep(version: number, loaded: Promise<LoadedVersion>): void {
    if (this.others.get(version)?.loaded === loaded) this.others.delete(version);
    else this.forget(version);
    this.others.set(version, { loaded, usedAt: performance.now() });
    if (this.others.size > MOST_OTHER_VERSIONS) this.forget(this.others.keys().next().value as number);
  }

  /** It is unloaded a turn after it has loaded, by when the requests that waited for it have it in hand. */
  private forget(version: number): void {
    this.others.get(version)?.loaded.then(
      (loaded) => setImmediate(loaded.unload),
      () => {},
    );
    this.others.delete(version);
  }
}
