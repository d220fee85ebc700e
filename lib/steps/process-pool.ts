import { type ChildProcess, fork } from 'node:child_process';
import { once } from 'node:events';
import { fileURLToPath } from 'node:url';
import { getHeapStatistics } from 'node:v8';
import { type Job, type JobLink, type JobReply, type JobResult, type JobSource, WARM_UP } from './protocol.ts';
import { StepError } from './step-error.ts';

const ENTRY = fileURLToPath(new URL('./child.js', import.meta.url));

interface ProcessOptions {
  /** Receives whatever the processes print. */
  log(text: string): void;
  /** Each process sees one of these: the one that is least in use. */
  gpus?: string[];
  /** Native code seldom gives memory back, so a process that holds more after a step is replaced. */
  mostIdleBytes: number;
  /** How many unused processes it keeps ready, for code that changes from run to run. Default: 0. */
  spares?: number;
}

/** Spares are started only once no step has run for so long, so that they take no time from a run. */
const QUIET_MS = 300;

/**
 * Long-lived child processes that run steps off the worker's event loop. It starts one whenever none is idle: the
 * worker's activity slots are what bound their number.
 */
export class ProcessPool {
  /** With the number of the GPU that each has, if any. */
  private readonly all = new Map<ChildProcess, string | undefined>();
  private readonly idle: ChildProcess[] = [];
  /** The one snapshot whose code each has loaded. */
  private readonly serves = new WeakMap<ChildProcess, string>();
  private readonly log: (text: string) => void;
  private readonly gpus: string[];
  private readonly mostIdleBytes: number;
  private readonly spares: number;
  private restocking: NodeJS.Timeout | undefined;
  private isClosed = false;

  constructor({ log, gpus = [], mostIdleBytes, spares = 0 }: ProcessOptions) {
    this.log = log;
    this.gpus = gpus;
    this.mostIdleBytes = mostIdleBytes;
    this.spares = spares;
  }

  /** Starts processes ahead of need, and has them load the kit, until so many are unused. */
  warm(count: number): void {
    while (this.idle.filter((child) => !this.serves.has(child)).length < count) {
      const child = this.spawn();
      child.send(WARM_UP, () => {});
      this.idle.push(child);
    }
  }

  /** With `isRecent`, code on the disk has changed since this process started, and so perhaps since a warm child did. */
  async run(job: Job, source: JobSource, link: JobLink, isRecent = false): Promise<JobResult> {
    link.signal.throwIfAborted();
    const heapMb = (job.memoryMb ?? 0) * 2 ** 20 > getHeapStatistics().heap_size_limit ? job.memoryMb : undefined;
    const child = heapMb ? this.spawn(heapMb) : this.take(source.id, isRecent);
    const message = { job, source: this.serves.has(child) ? undefined : source };
    this.serves.set(child, source.id);
    clearTimeout(this.restocking);
    const reply = await ask(child, message, link).finally(() => this.restockSoon(source.id));
    if (heapMb || ('thrown' in reply ? reply.isLast : reply.bytes > this.mostIdleBytes)) child.kill('SIGKILL');
    else this.idle.push(child);
    if ('thrown' in reply) throw new StepError(reply.thrown);
    return reply;
  }

  async close(): Promise<void> {
    this.isClosed = true;
    await Promise.all([...this.all.keys()].map((child) => child.kill('SIGKILL') && once(child, 'exit')));
  }

  private take(snapshot: string, isRecent: boolean): ChildProcess {
    const child =
      this.idle.findLast((one) => this.serves.get(one) === snapshot) ??
      this.idle.find((one) => !isRecent && !this.serves.has(one));
    if (child) return this.idle.splice(this.idle.indexOf(child), 1)[0];
    if (this.idle.length > 0) this.retire(this.idle[0]);
    return this.spawn();
  }

  private retire(child: ChildProcess): void {
    this.idle.splice(this.idle.indexOf(child), 1);
    // Its GPU is free for the one that takes its place.
    if (child.kill('SIGKILL')) this.all.set(child, undefined);
  }

  /** New spares take the place of the processes that hold other code than the latest. */
  private restockSoon(latest: string): void {
    if (this.spares === 0) return;
    clearTimeout(this.restocking);
    this.restocking = setTimeout(() => {
      if (this.isClosed || this.idle.length < this.all.size) return;
      for (const child of this.idle.filter((one) => (this.serves.get(one) ?? latest) !== latest)) this.retire(child);
      this.warm(this.spares);
    }, QUIET_MS).unref();
  }

  private spawn(heapMb?: number): ChildProcess {
    const users = (gpu: string): number => [...this.all.values()].filter((taken) => taken === gpu).length;
    const gpu = this.gpus.toSorted((a, b) => users(a) - users(b)).at(0);
    const env = { ...process.env, ...(gpu !== undefined && { CUDA_VISIBLE_DEVICES: gpu }) };
    const execArgv = heapMb ? [`--max-old-space-size=${Math.ceil(heapMb)}`] : [];
    const child = fork(ENTRY, { env, execArgv, stdio: ['ignore', 'pipe', 'pipe', 'ipc'] });
    for (const stream of [child.stdout, child.stderr]) stream?.on('data', (chunk) => this.log(String(chunk)));
    child.on('error', (error) => this.log(error.message));
    child.once('exit', () => {
      this.all.delete(child);
      if (this.idle.includes(child)) this.idle.splice(this.idle.indexOf(child), 1);
    });
    this.all.set(child, gpu);
    return child;
  }
}

function ask(
  child: ChildProcess,
  message: { job: Job; source?: JobSource },
  { signal, progress }: JobLink,
): Promise<JobReply> {
  let lastWords = '';
  const listen = (chunk: Buffer): void => {
    lastWords = (lastWords + chunk).slice(-4000);
  };
  const kill = (): boolean => child.kill('SIGKILL');
  return new Promise<JobReply>((resolve, reject) => {
    const died = (code: number | null, killer: string | null): void => {
      reject(signal.aborted ? signal.reason : new Error(obituary(code, killer, lastWords)));
    };
    child.once('exit', died).on('message', function hear(reply: JobReply | { progress: string }) {
      if (signal.aborted) return;
      if ('progress' in reply) return progress(reply.progress);
      child.off('exit', died).off('message', hear);
      resolve(reply);
    });
    child.stderr?.on('data', listen);
    signal.addEventListener('abort', kill);
    child.send(message, (error) => error && reject(error));
  }).finally(() => {
    child.stderr?.off('data', listen);
    signal.removeEventListener('abort', kill);
  });
}

function obituary(code: number | null, killer: string | null, lastWords: string): string {
  const cause = lastWords.split('\n').find((line) => /error/i.test(line));
  const hint = killer === 'SIGKILL' ? ', as happens when the machine runs out of memory' : '';
  return `Its process ended with ${killer ?? `exit code ${code}`}${hint}.${cause ? ` ${cause.trim()}` : ''}`;
}
