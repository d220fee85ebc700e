import { Refusal } from '../refusal.ts';
import { holdersOf, planLoad, type Resident, type Tenancy } from './loading.ts';
import type { Outcome, Spec } from './protocol.ts';
import { type Death, type Job, Runner, type RunnerKind } from './runner.ts';

export interface PoolOptions {
  kind: RunnerKind;
  entry: URL;
  fewest: number;
  most: number;
}

/** The model has loaded native code, which a thread cannot hold. */
export class NeedsProcess extends Error {}

const [BUSY_TICK_MS, IDLE_TICK_MS] = [10, 1000];
/** A thread that has not begun a job after this long is blocked by another. */
const PATIENCE_MS = 25;
/** A runner that has spent this long on a job makes the pool grow. */
const STALLED_MS = 200;
const IDLE_MS = 60_000;
const REST_MS = 2000;
/** It may include setting up TensorFlow. */
const LOAD_SECONDS = 600;
/** Neither loaded code nor a network's tensors are ever freed, so a runner is replaced after so many versions. */
const MOST_DROPS = 50;

/** Runners of one kind, which share the jobs so that a slow one holds up no other. */
export class RunnerPool {
  private readonly options: PoolOptions;
  private readonly tenancies = new Map<number, Tenancy>();
  private runners: Runner[] = [];
  private queue: Job[] = [];
  private timer: NodeJS.Timeout | undefined;
  private isTickingFast = false;
  private startsAfter = 0;
  private isClosed = false;

  constructor(options: PoolOptions) {
    this.options = options;
  }

  /** Answers once one runner has loaded the version, or has failed to. */
  load(resident: Resident): Promise<Outcome> {
    return new Promise((resolve, reject) => {
      this.tenancies.set(
        resident.spec.id,
        Object.assign(resident, { first: { resolve, reject }, restsUntil: 0, deaths: 0 }),
      );
      this.tick();
    });
  }

  drop(id: number): void {
    this.tenancies.get(id)?.first?.reject(new Error('it is no longer wanted.'));
    this.tenancies.delete(id);
    for (const runner of this.runners) runner.drop(id);
  }

  predict({ id, version }: Spec, body: string, seconds: number): Promise<Outcome> {
    return new Promise((resolve, reject) => {
      const now = performance.now();
      const task = { predict: id, body };
      const job = { task, name: version.name, deadline: now + 1000 * seconds, sentAt: now, deaths: 0, resolve, reject };
      if (this.queue.length > 0 || !this.place(job, now)) this.queue.push(job);
      if (!this.isTickingFast) this.schedule();
    });
  }

  async close(): Promise<void> {
    this.isClosed = true;
    clearTimeout(this.timer);
    await Promise.all(this.runners.splice(0).map((runner) => runner.stop()));
  }

  /** The first runner that keeps up gets the job, so that its code stays hot. Otherwise the least busy does. */
  private place(job: Job, now: number): boolean {
    const id = versionOf(job);
    let chosen: Runner | undefined;
    let held = 0;
    for (const runner of this.runners) {
      if (!runner.isFree) held += Number(runner.oldest?.name === job.name);
      else if (!runner.loaded.has(id) || chosen?.keepsUp(now) || !mayShare(job, runner)) continue;
      else if (!chosen || runner.keepsUp(now) || runner.jobs.size < chosen.jobs.size) chosen = runner;
    }
    // One line never takes the last runner from the others.
    if (!chosen || held >= this.options.most - 1) return false;
    chosen.send(job, now);
    return true;
  }

  /** The lines that have no runner go first, so that one line's long queue holds up no other line. */
  private dispatch(): void {
    if (this.queue.length === 0) return;
    const now = performance.now();
    const busy = new Set(this.runners.map(({ oldest }) => oldest?.name));
    this.queue.sort((a, b) => Number(busy.has(a.name)) - Number(busy.has(b.name)));
    this.queue = this.queue.filter((job) => !this.place(job, now));
  }

  private tick(): void {
    if (this.isClosed) return;
    const now = performance.now();
    for (const runner of this.runners) this.queue.unshift(...runner.reclaim(now - PATIENCE_MS));
    this.expire(now);
    this.dispatch();
    const awaited = new Set(this.queue.map(versionOf));
    const isFull = this.runners.length >= this.options.most;
    const { next, isHeldUp } = planLoad([...this.tenancies.values()], this.runners, { awaited, isFull, now });
    if (next) this.loadInto(next.runner, next.tenancy, now);
    this.resize(now, isHeldUp);
    this.schedule();
  }

  private schedule(): void {
    clearTimeout(this.timer);
    this.isTickingFast = this.queue.length > 0 || this.runners.some(({ jobs }) => jobs.size > 0);
    this.timer = setTimeout(() => this.tick(), this.isTickingFast ? BUSY_TICK_MS : IDLE_TICK_MS);
  }

  /** A runner with an overdue job, or a long load that nobody wants any more, may never answer again, so it is replaced. */
  private expire(now: number): void {
    const isLate = ({ deadline }: Job): boolean => deadline < now;
    if (this.queue.some(isLate))
      this.refuseWaiting(isLate, new Refusal(503, 'The server was too busy to begin in time.'));
    for (const runner of this.runners) {
      const overdue = [...runner.jobs].filter(([, job]) => isLate(job));
      for (const [turn, job] of overdue) {
        runner.jobs.delete(turn);
        job.reject(new Refusal(504, `The model ${job.name} did not answer in time, and was stopped.`));
      }
      const { loading, oldest } = runner;
      const isAbandoned =
        loading !== undefined && !this.tenancies.has(loading) && now - (oldest?.sentAt ?? now) > REST_MS;
      if (overdue.length > 0 || isAbandoned) this.retire(runner);
    }
  }

  /** It grows while predictions are slow, and when a version that is waited for finds every runner taken. */
  private resize(now: number, isLoadHeldUp: boolean): void {
    const { fewest, most } = this.options;
    const stalled = this.runners.filter(({ oldest }) => oldest && now - oldest.sentAt > STALLED_MS);
    const slow = stalled.filter(({ loading }) => loading === undefined).length;
    const isShort = isLoadHeldUp && stalled.length > 0 && this.runners.every(({ hasStarted }) => hasStarted);
    const needed = Math.max(fewest + Math.max(0, slow - 1), isShort ? this.runners.length + 1 : 0);
    const wanted = this.tenancies.size === 0 ? 0 : Math.min(most, needed);
    while (this.runners.length < wanted && now >= this.startsAfter) this.start();
    const last = this.runners.at(-1);
    if (last && this.runners.length > wanted && last.jobs.size === 0 && now - last.usedAt > IDLE_MS) this.retire(last);
    const worn = this.runners.find(({ drops, jobs }) => drops >= MOST_DROPS && jobs.size === 0);
    if (worn && [...worn.loaded].every((id) => holdersOf(id, this.runners) > 1 || !this.tenancies.get(id)?.isWarm))
      this.retire(worn);
  }

  private loadInto(runner: Runner, tenancy: Tenancy, now: number): void {
    const { id, version } = tenancy.spec;
    const end = (outcome: Outcome | Error): void => {
      const { first } = tenancy;
      const isLoaded = !(outcome instanceof Error) && outcome.status === 200;
      tenancy.first = undefined;
      tenancy.deaths = 0;
      runner.loading = undefined;
      if (isLoaded) runner.loaded.add(id);
      else tenancy.restsUntil = performance.now() + REST_MS;
      if (!this.tenancies.has(id) || (first && !isLoaded)) this.drop(id);
      if (!isLoaded && holdersOf(id, this.runners) === 0)
        this.refuseWaiting(
          (job) => versionOf(job) === id,
          outcome instanceof Error ? outcome : new Refusal(503, outcome.text),
        );
      if (outcome instanceof Error) first?.reject(outcome);
      else first?.resolve(outcome);
      setImmediate(() => this.tick());
    };
    runner.loading = id;
    const timing = { deadline: now + 1000 * LOAD_SECONDS, sentAt: now, deaths: 0 };
    runner.send({ task: { load: tenancy.spec }, name: version.name, ...timing, resolve: end, reject: end }, now);
  }

  private start(): void {
    const runner: Runner = new Runner(this.options.kind, this.options.entry, {
      freed: () => (runner.loaded.size === 0 ? this.tick() : this.dispatch()),
      died: (death) => this.bury(runner, death),
    });
    this.runners.push(runner);
  }

  private retire(runner: Runner): void {
    this.runners = this.runners.filter((other) => other !== runner);
    void runner.stop();
  }

  /** A job changes nothing, so one that was cut short is tried once more. One that had not begun is not to blame. */
  private bury(runner: Runner, { needsProcess, cause, begun, waiting }: Death): void {
    const suspects = this.runners.includes(runner) ? begun : [];
    this.runners = this.runners.filter((other) => other !== runner);
    const failure = new Refusal(500, `The model stopped the code that ran it: ${cause}.`);
    const culprit = begun.at(-1);
    for (const job of [...begun, ...waiting].reverse()) {
      const tried = 'load' in job.task ? this.tenancies.get(job.task.load.id) : job;
      if (needsProcess && job === culprit) job.reject(new NeedsProcess());
      else if (tried && suspects.includes(job) && tried.deaths++ > 0) job.reject(failure);
      // A load is still due, and the next tick gives it to another runner.
      else if (tried === job) this.queue.unshift(job);
    }
    if (!runner.hasStarted) {
      this.startsAfter = performance.now() + REST_MS;
      for (const { first, spec } of this.runners.length === 0 ? this.tenancies.values() : []) {
        first?.reject(new Refusal(503, `No ${this.options.kind} could be started to load it: ${cause}.`));
        if (first) this.drop(spec.id);
      }
    }
    this.tick();
  }

  private refuseWaiting(isRefused: (job: Job) => boolean, error: Error): void {
    for (const job of this.queue.filter(isRefused)) job.reject(error);
    this.queue = this.queue.filter((job) => !isRefused(job));
  }
}

const versionOf = ({ task }: Job): number => ('load' in task ? task.load.id : task.predict);

/** A job under which a runner has died is tried again alone, so that a second death shows whose fault it is. */
function mayShare({ deaths }: Job, { oldest }: Runner): boolean {
  return !oldest || deaths + oldest.deaths === 0;
}
