import { Artifacts } from '../store/artifacts.ts';
import { openStore } from '../store/open.ts';
import { Checkpoint } from './checkpoint.ts';
import type { Job, JobLink } from './protocol.ts';
import { importSteps } from './step.ts';

const opened = new Map<string, Artifacts>();

/** Runs a step's code in this process. */
export async function runJob(job: Job, { signal, progress }: JobLink): Promise<unknown> {
  const { settings, scratch, forced } = job;
  const artifacts = opened.get(settings.store) ?? new Artifacts(await openStore(settings.store));
  opened.set(settings.store, artifacts);
  const steps = await importSteps(job.steps);
  const checkpoint = new Checkpoint(artifacts.store, job.key);
  const output = await steps[job.name].run(job.input, {
    artifacts,
    scratch,
    settings,
    signal,
    forced,
    progress,
    checkpoint,
  });
  await checkpoint.discard();
  return output;
}
