// The entry point of a compute process. It runs one job at a time, for as long as its worker lives.
import { pathToFileURL } from 'node:url';
import { ENTRY_POINTS } from '../code/files.ts';
import { preload } from '../preload.ts';
import { liveWithParent } from './parent.ts';
import { type Job, type JobReply, type JobSource, WARM_UP } from './protocol.ts';
import { runJob } from './run-job.ts';
import { describeThrown } from './step-error.ts';

liveWithParent();

let source: JobSource;
let hasImported = false;

process.on('message', async (message: { job: Job; source?: JobSource } | typeof WARM_UP) => {
  const isFirst = !hasImported;
  hasImported = true;
  if (message === WARM_UP) {
    // What fails to load here is reported by the first step that needs it.
    return import('./warm-up.ts').then(({ warmUp }) => warmUp(() => source !== undefined)).catch(() => {});
  }
  source = message.source ?? source;
  process.send?.(await attempt(message.job, isFirst));
});

// Thrown outside the step's own promise, as in a timer. The process may be in any state then, so it ends.
process.on('uncaughtException', (error) => {
  const reply: JobReply = { thrown: describeThrown(error, source?.settings.folder ?? '.'), isLast: true };
  process.send?.(reply, () => process.exit(1));
});

async function attempt(job: Job, isFirst: boolean): Promise<JobReply> {
  try {
    if (isFirst) preload([job.steps ?? pathToFileURL(ENTRY_POINTS['headrace/pipeline'])]);
    const progress = (text: string): void => void process.send?.({ progress: text });
    const result = await runJob(job, source, { signal: new AbortController().signal, progress });
    return { ...result, bytes: process.memoryUsage.rss() };
  } catch (error) {
    return { thrown: describeThrown(error, source.settings.folder) };
  }
}
