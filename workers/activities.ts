import { backfill, dailyForecast } from '../activities/daily/pipeline.ts';
import type { Settings } from '../lib/config/schema.ts';
import type { Pipeline } from '../lib/pipeline/pipeline.ts';
import { createBookkeeping } from '../lib/runs/bookkeeping.ts';
import { createStepActivities, type StepDependencies } from '../lib/steps/activities.ts';
import { asActivity } from '../lib/steps/as-activity.ts';
import { Fingerprints } from '../lib/steps/fingerprint.ts';
import type { ProcessPool } from '../lib/steps/process-pool.ts';
import type { Pool } from '../lib/steps/protocol.ts';
import { runJob } from '../lib/steps/run-job.ts';
import { Artifacts } from '../lib/store/artifacts.ts';
import { openStore } from '../lib/store/open.ts';

const SHARED = { name: 'shared', steps: new URL('../lib/download/steps.js', import.meta.url).href };

/** Every pool knows every step, and the workflow picks the pool. Only `io` runs steps on the worker's own thread. */
export async function createPoolActivities(
  settings: Settings,
  pipelines: Pipeline[],
  processes: Record<'cpu' | 'gpu', ProcessPool>,
): Promise<Record<Pool, object>> {
  const artifacts = new Artifacts(await openStore(settings.store));
  const fingerprints = new Fingerprints();
  const stepsRunBy = async (execute: StepDependencies['execute']): Promise<object> => {
    const dependencies = { settings, artifacts, fingerprints, execute };
    const sets = [SHARED, dailyForecast, ...pipelines].map(({ name, steps }) =>
      createStepActivities(name, steps, dependencies),
    );
    return Object.assign({}, ...(await Promise.all(sets)));
  };
  const bookkeeping = Object.entries(createBookkeeping(settings, artifacts, [...pipelines, dailyForecast, backfill]));
  return {
    io: { ...(await stepsRunBy(runJob)), ...Object.fromEntries(bookkeeping.map(([name, f]) => [name, asActivity(f)])) },
    cpu: await stepsRunBy((job, link) => processes.cpu.run(job, link)),
    gpu: await stepsRunBy((job, link) => processes.gpu.run(job, link)),
  };
}
