// The entry point of a compute process. It runs one job at a time, for as long as its worker lives.
import { Worker } from 'node:worker_threads';
import type { Job, JobReply } from './protocol.ts';
import { runJob } from './run-job.ts';

// A step may block this thread for minutes, so another thread notices that the worker has been killed.
const WATCH_PARENT = `setInterval(() => {
  if (process.ppid !== ${process.ppid}) process.kill(process.pid, 'SIGKILL');
}, 500)`;
new Worker(WATCH_PARENT, { eval: true }).unref();

process.on('disconnect', () => process.exit());
// Ctrl-C, and a service manager's stop, reach the whole process group. The worker decides what they mean.
process.on('SIGINT', () => {});
process.on('SIGTERM', () => {});

process.on('message', async (job: Job) => {
  process.send?.(await attempt(job));
});

async function attempt(job: Job): Promise<JobReply> {
  try {
    const progress = (text: string): void => void process.send?.({ progress: text });
    const output = await runJob(job, { signal: new AbortController().signal, progress });
    return { output, bytes: process.memoryUsage.rss() };
  } catch (error) {
    const { name, message, stack } = error instanceof Error ? error : new Error(String(error));
    return { error: { name, message, stack } };
  }
}
