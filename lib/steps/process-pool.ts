import { type ChildProcess, fork } from 'node:child_process';
import { once } from 'node:events';
import { fileURLToPath } from 'node:url';
import type { Job, JobReply } from './protocol.ts';

const ENTRY = fileURLToPath(new URL('./child.js', import.meta.url));

/**
 * Long-lived child processes that run steps off the worker's event loop. It starts one whenever none is idle: the
 * worker's activity slots are what bound their number.
 */
export class ProcessPool {
  private readonly all = new Set<ChildProcess>();
  private readonly idle: ChildProcess[] = [];
  private readonly log: (text: string) => void;

  /** `log` receives whatever the processes print. */
  constructor(log: (text: string) => void) {
    this.log = log;
  }

  /** Starts processes ahead of need, while the worker is still connecting. */
  warm(count: number): void {
    while (this.all.size < count) this.idle.push(this.spawn());
  }

  async run(job: Job, signal: AbortSignal): Promise<unknown> {
    signal.throwIfAborted();
    const child = this.idle.pop() ?? this.spawn();
    const reply = await ask(child, job, signal);
    this.idle.push(child);
    if ('error' in reply) throw Object.assign(new Error(), reply.error);
    return reply.output;
  }

  async close(): Promise<void> {
    await Promise.all([...this.all].map((child) => child.kill('SIGKILL') && once(child, 'exit')));
  }

  private spawn(): ChildProcess {
    const child = fork(ENTRY, { execArgv: [], stdio: ['ignore', 'pipe', 'pipe', 'ipc'] });
    for (const stream of [child.stdout, child.stderr]) stream?.on('data', (chunk) => this.log(String(chunk)));
    child.on('error', (error) => this.log(error.message));
    child.once('exit', () => {
      this.all.delete(child);
      if (this.idle.includes(child)) this.idle.splice(this.idle.indexOf(child), 1);
    });
    this.all.add(child);
    return child;
  }
}

function ask(child: ChildProcess, job: Job, signal: AbortSignal): Promise<JobReply> {
  let lastWords = '';
  const listen = (chunk: Buffer): void => {
    lastWords = (lastWords + chunk).slice(-4000);
  };
  const kill = (): boolean => child.kill('SIGKILL');
  return new Promise<JobReply>((resolve, reject) => {
    const died = (code: number | null, killer: string | null): void => {
      reject(signal.aborted ? signal.reason : new Error(obituary(code, killer, lastWords)));
    };
    child.once('exit', died).once('message', (reply: JobReply) => {
      if (signal.aborted) return;
      child.off('exit', died);
      resolve(reply);
    });
    child.stderr?.on('data', listen);
    signal.addEventListener('abort', kill);
    child.send(job, (error) => error && reject(error));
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
