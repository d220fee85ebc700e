import { pinCode } from '../code/project.ts';
import { Checkpoint } from '../context/checkpoint.ts';
import { importSteps } from '../pipeline/step.ts';
import { Artifacts } from '../store/artifacts.ts';
import { openStore } from '../store/open.ts';
import { type Conversion, decode, describeConversion, encode } from '../store/tagged.ts';
import type { Job, JobLink, JobResult, JobSource } from './protocol.ts';
import { describeThrown, StepError } from './step-error.ts';
import { withStrays } from './strays.ts';

const opened = new Map<string, Artifacts>();

/** Runs a step's code in this process. */
export async function runJob(job: Job, { settings, project }: JobSource, link: JobLink): Promise<JobResult> {
  const { name, scratch, forced } = job;
  const artifacts = opened.get(settings.store) ?? new Artifacts(await openStore(settings.store));
  opened.set(settings.store, artifacts);
  pinCode(settings, project);
  const own = project.pipelines.find((pipeline) => pipeline.name === job.owner);
  const steps = await importSteps(own && 'steps' in own ? own.steps : (job.steps as string), settings.folder);
  const checkpoint = new Checkpoint(artifacts.store, job.key);
  const context = { ...link, artifacts, scratch, settings, forced, checkpoint };
  const value = await withStrays(() => steps[name].run(decode(job.input), context)).catch((error: unknown) => {
    throw new StepError(describeThrown(error, settings.folder, steps[name].origin));
  });

  const warnings = new Set<string>();
  const converted = (...conversion: Conversion): void => void warnings.add(describeConversion(name, ...conversion));
  const output = encode(value, { root: 'output', converted });
  await checkpoint.discard();
  return { output, warnings: [...warnings] };
}
