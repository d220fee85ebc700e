// The entry point of a compute process. It runs one job at a time, for as long as its worker lives.
import { Worker } from 'node:worker_threads';
import type { Job, JobReply, JobSource } from './protocol.ts';
import { runJob } from './run-job.ts';
import { describeThrown } from './step-error.ts';

// A step may block this thread for minutes, so another thread notices that the worker has been killed.
const WATCH_PARENT = `setInterval(() => {
  if (process.ppid !== ${process.ppid}) process.kill(process.pid, 'SIGKILL');
}, 500)`;
new Worker(WATCH_PARENT, { eval: true }).unref();

process.on('disconnect', () => process.exit());
// Ctrl-C, and a service manager's stop, reach the whole process group. The worker decides what they mean.
process.on('SIGINT', () => {});
process.on('SIGTERM', () => {});

let source: JobSource;

process.on('message', async (message: { job: Job; source?: JobSource }) => {
  source = message.source ?? source;
  process.send?.(await attempt(message.job));
});

// Thrown outside the step's own promise, as in a timer. The process may be in any state then, so it ends.
process.on('uncaughtException', (error) => {
  const reply: JobReply = { thrown: describeThrown(error, source?.settings.folder ?? '.'), isLast: true };
  process.send?.(reply, () => process.exit(1));
});

async function attempt(job: Job): Promise<JobReply> {
  try {
    const progress = (text: string): void => void process.send?.({ progress: text });
    const result = await runJob(job, source, { signal: new AbortController().signal, progress });
    return { ...result, bytes: process.memoryUsage.rss() };
  } catch (error) {
    return { thrown: describeThrown(error, source.settings.folder) };
  }
}
