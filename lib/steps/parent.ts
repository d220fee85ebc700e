import { Worker } from 'node:worker_threads';

/** Ties a forked process to its parent: it ends when the parent does, however that ends, and not before. */
export function liveWithParent(): void {
  // The work may block this thread for minutes, so another thread notices that the parent has been killed.
  const watch = `setInterval(() => {
    if (process.ppid !== ${process.ppid}) process.kill(process.pid, 'SIGKILL');
  }, 500)`;
  new Worker(watch, { eval: true }).unref();
  process.on('disconnect', () => process.exit());
  // Ctrl-C, and a service manager's stop, reach the whole process group. The parent decides what they mean.
  process.on('SIGINT', () => {});
  process.on('SIGTERM', () => {});
}
