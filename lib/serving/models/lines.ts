import { setTimeout as sleep } from 'node:timers/promises';
import { mapConcurrently } from '../../concurrently.ts';
import { NAME } from '../../config/schema.ts';
import { messageOf } from '../../errors.ts';
import { listSome, quote } from '../../wording.ts';
import { within } from '../patience.ts';
import { Refusal } from '../refusal.ts';
import { Line, type LineHome } from './line.ts';

const LOOK_INTERVAL_MS = 400;
/** A listing costs far more than a read on S3. A request for an unknown name makes one at once. */
const LIST_INTERVAL_MS = 10_000;
/** A store that has not answered after this long counts as down. */
const LOOK_PATIENCE_SECONDS = 3;

/** Every line of versions in the registry, each kept at its current version. */
export class Lines {
  /** Why the last look at the store failed, if it did. */
  storeFault: string | undefined;
  /** Those in the registry, at the last look that succeeded. */
  names: string[] = [];
  /** Whether an eager server has yet to load the lines that it began with. */
  isStarting: boolean;
  private readonly home: LineHome;
  private readonly isEager: boolean;
  private readonly lines = new Map<string, Line>();
  /** By name: why its current version is not known. */
  private readonly lost = new Map<string, string>();
  private readonly closing = new AbortController();
  private looking: Promise<void> | undefined;
  private listsAfter = 0;
  private following: Promise<void> | undefined;

  /** Unless it is eager, a line is loaded only once it has been asked for, and the store is left alone until then. */
  constructor(home: LineHome, isEager: boolean) {
    this.home = home;
    this.isEager = isEager;
    this.isStarting = isEager;
    if (isEager) this.following = this.follow();
  }

  /** Those that are being served. */
  get all(): Line[] {
    return [...this.lines.values()];
  }

  /** What is wrong with a line, as a sentence. A fault of the whole store is not the line's. */
  faultOf({ name, pending, current }: Line): string | undefined {
    if (pending?.fault) return `Version ${pending.version} cannot be loaded: ${pending.fault}`;
    return (current || pending) && !this.storeFault ? this.lost.get(name) : undefined;
  }

  /** A line that is being served, without waiting. */
  known(name: string): Line | undefined {
    return this.lines.get(name);
  }

  /** A line that has only just been published is found too. */
  async named(name: string): Promise<Line> {
    const known = this.lines.get(name);
    if (known?.current || known?.pending) return known;
    if (NAME.test(name)) await this.lookAgain(name);
    const line = this.lines.get(name);
    if (line) return line;
    if (this.storeFault && this.names.length === 0) throw new Refusal(503, this.storeFault);
    throw new Refusal(404, `There is no model named ${quote(name)}. There are: ${listSome(this.names) || 'none'}.`);
  }

  /** Looks at the store once more, after any look that is under way, and starts to serve the lines that are wanted. */
  async lookAgain(...wanted: string[]): Promise<void> {
    // While the store is down, a request does not wait for it.
    if (this.storeFault && this.following) return;
    await this.looking;
    this.listsAfter = 0;
    await this.look();
    const found = wanted.filter((name) => this.names.includes(name) && !this.lines.has(name));
    if (found.length > 0) await this.lookAt(found).catch(() => {});
    if (this.lines.size > 0) this.following ??= this.follow();
  }

  /** Waits until every line in the registry has been loaded, or has failed to be. */
  async loadAll(): Promise<void> {
    await this.lookAgain();
    if (!this.isEager) await this.lookAgain(...this.names);
    await Promise.allSettled(this.all.map((line) => line.whenCurrent()));
  }

  /** For an eager server. It has not started until the store has answered, or a rollout could replace servers with empty ones. */
  async start(): Promise<void> {
    await this.look();
    while (this.storeFault) await sleep(LOOK_INTERVAL_MS);
    await this.loadAll();
    this.isStarting = false;
  }

  close(): void {
    this.closing.abort();
  }

  private async follow(): Promise<void> {
    const { signal } = this.closing;
    while (!signal.aborted) {
      await this.look();
      await sleep(LOOK_INTERVAL_MS, undefined, { signal }).catch(() => {});
    }
  }

  private look(): Promise<void> {
    this.looking ??= this.lookAtAll().then((fault) => {
      if (fault && !this.storeFault)
        this.home.say(
          `${fault} ${this.isStarting ? 'The server waits for it.' : 'The loaded versions go on serving.'}`,
        );
      if (!fault && this.storeFault) this.home.say('The store answers again.');
      this.storeFault = fault;
      this.looking = undefined;
    });
    return this.looking;
  }

  /** Answers with the store's fault, if it has one. */
  private async lookAtAll(): Promise<string | undefined> {
    try {
      const isInDoubt =
        this.storeFault !== undefined || this.all.some(({ name, current }) => current && this.lost.has(name));
      if (isInDoubt || performance.now() >= this.listsAfter) await this.list();
      await this.lookAt([...new Set([...(this.isEager ? this.names : []), ...this.lines.keys()])]);
      return undefined;
    } catch (error) {
      return `The store cannot be read: ${messageOf(error).replace(/\.?$/, '.')}`;
    }
  }

  private async list(): Promise<void> {
    this.listsAfter = performance.now() + LIST_INTERVAL_MS;
    const names = (await patiently(this.home.registry.names())).filter((name) => NAME.test(name));
    if (names.length === 0 && this.all.some(({ current }) => current)) throw new Error('it has no models any more.');
    this.names = names;
  }

  /** One line's damaged record does not keep the others from moving on. */
  private async lookAt(names: string[]): Promise<void> {
    await mapConcurrently(names, 16, async (name) => {
      const line = this.lines.get(name) ?? new Line(name, this.home);
      this.lines.set(name, line);
      const version = await patiently(line.look().catch((error: Error) => error));
      if (this.closing.signal.aborted) return;
      if (typeof version === 'number') this.lost.delete(name);
      else this.lost.set(name, `Its current version is not known: ${version?.message ?? 'the store names none.'}`);
      if (!(version instanceof Error)) line.follow(version);
    });
  }
}

function patiently<T>(read: Promise<T>): Promise<T> {
  return within(1000 * LOOK_PATIENCE_SECONDS, read, `it has not answered for ${LOOK_PATIENCE_SECONDS} s.`);
}
