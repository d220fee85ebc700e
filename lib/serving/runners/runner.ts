import { fork } from 'node:child_process';
import { Worker } from 'node:worker_threads';
import { messageOf } from '../../errors.ts';
import { type Message, NEEDS_PROCESS, type Outcome, type Reply, type Task, type ThreadData } from './protocol.ts';

export type RunnerKind = 'thread' | 'process';

export interface Job {
  task: Task;
  /** The line of versions that it is for. */
  name: string;
  deadline: number;
  /** When it was last sent to a runner. */
  sentAt: number;
  /** How many runners have died under it. */
  deaths: number;
  resolve(outcome: Outcome): void;
  reject(error: unknown): void;
}

export interface Death {
  needsProcess: boolean;
  cause: string;
  /** Those that it had begun, and those that it had not. */
  begun: Job[];
  waiting: Job[];
}

const KEEPING_UP_MS = 10;

interface Listener {
  /** It has answered a job, or can take one. */
  freed(): void;
  died(death: Death): void;
}

/**
 * A thread or a process that predicts. A process takes one job at a time. A thread takes many, which saves a switch
 * of threads for each, and gives back those that it has not begun when one blocks it.
 */
export class Runner {
  /** By turn, oldest first. */
  readonly jobs = new Map<number, Job>();
  /** The ids of the versions that it holds. */
  readonly loaded = new Set<number>();
  /** Whether it has yet to start, or to answer a ping. */
  isBlocked = true;
  hasStarted = false;
  /** The id of the version that it is loading. */
  loading: number | undefined;
  usedAt = performance.now();
  drops = 0;
  readonly stop: () => Promise<unknown>;
  private readonly post: (message: Message) => void;
  private readonly nextTurn: Int32Array | undefined;
  private turns = 0;
  /** For a process, which shares no memory: the turn after the last that it has begun. */
  private unbegunTurn = 0;

  constructor(kind: RunnerKind, entry: URL, listener: Listener) {
    let fault: string | undefined;
    const hear = (reply: Reply): void => {
      if ('begins' in reply) {
        this.unbegunTurn = (reply.begins + 1) | 0;
        return;
      }
      this.isBlocked = false;
      this.hasStarted = true;
      if (reply.turn !== undefined) {
        this.jobs.get(reply.turn)?.resolve(reply);
        this.jobs.delete(reply.turn);
      }
      listener.freed();
    };
    const end = (code: number | null, signal?: string | null): void => {
      const waiting = this.takeBack();
      const cause = fault ?? `its ${kind} ended with ${signal ?? `exit code ${code}`}`;
      const needsProcess = kind === 'thread' && code === NEEDS_PROCESS;
      listener.died({ needsProcess, cause, begun: [...this.jobs.values()], waiting });
    };
    const note = (error: unknown): void => {
      fault = messageOf(error);
    };
    if (kind === 'thread') {
      this.nextTurn = new Int32Array(new SharedArrayBuffer(4));
      const thread = new Worker(entry, { workerData: { nextTurn: this.nextTurn } satisfies ThreadData, execArgv: [] });
      thread.on('message', hear).on('error', note).once('exit', end);
      this.post = inBatches((messages) => thread.postMessage(messages));
      this.stop = () => thread.terminate();
    } else {
      const child = fork(entry, { execArgv: [], stdio: ['ignore', 2, 2, 'ipc'] });
      const closed = new Promise((resolve) => child.once('close', resolve));
      child.on('message', hear).on('error', note).once('close', end);
      this.post = (message) => child.send([message], () => {});
      this.stop = () => {
        child.kill('SIGKILL');
        return closed;
      };
    }
  }

  get isFree(): boolean {
    return !this.isBlocked && this.loading === undefined && (this.nextTurn !== undefined || this.jobs.size === 0);
  }

  get oldest(): Job | undefined {
    return this.jobs.values().next().value;
  }

  /** Whether a job that it is given now is likely to begin at once. */
  keepsUp(now: number): boolean {
    const { oldest } = this;
    return !oldest || now - oldest.sentAt < KEEPING_UP_MS;
  }

  send(job: Job, now: number): void {
    const turn = this.turns;
    this.turns = (turn + 1) | 0;
    job.sentAt = now;
    this.usedAt = now;
    this.jobs.set(turn, job);
    const { task } = job;
    this.post('load' in task ? { load: task.load, turn } : { predict: task.predict, body: task.body, turn });
  }

  drop(id: number): void {
    if (!this.loaded.delete(id)) return;
    this.drops++;
    this.post({ drop: id });
  }

  /** Where a thread has left a prediction unbegun since before this time, it counts as blocked and gives all such back. */
  reclaim(sentBefore: number): Job[] {
    const next = this.nextTurn && this.jobs.get(Atomics.load(this.nextTurn, 0));
    if (!next || next.sentAt > sentBefore || this.loading !== undefined) return [];
    this.isBlocked = true;
    const waiting = this.takeBack();
    this.post({ ping: true });
    return waiting;
  }

  private takeBack(): Job[] {
    const first = this.nextTurn ? Atomics.exchange(this.nextTurn, 0, this.turns) : this.unbegunTurn;
    const waiting = [...this.jobs].filter(([turn]) => ((turn - first) | 0) >= 0);
    for (const [turn] of waiting) this.jobs.delete(turn);
    return waiting.map(([, job]) => job);
  }
}

/** Sends the messages of one turn of the event loop together, so that the thread is woken once for them all. */
function inBatches(post: (messages: Message[]) => void): (message: Message) => void {
  const batch: Message[] = [];
  const flush = (): void => post(batch.splice(0));
  return (message) => {
    if (batch.push(message) === 1) setImmediate(flush);
  };
}
