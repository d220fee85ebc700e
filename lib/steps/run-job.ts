import { type ProjectCode, pinCode } from '../code/project.ts';
import { Checkpoint } from '../context/checkpoint.ts';
import { useScratch } from '../context/scratch.ts';
import { importSteps } from '../pipeline/import-steps.ts';
import type { Step } from '../pipeline/step.ts';
import { type Handed, unlessEmpty, writerOf } from '../runs/handed.ts';
import { Artifacts } from '../store/artifacts.ts';
import { openStore } from '../store/open.ts';
import { type Conversion, decode, describeConversion, encode } from '../store/tagged.ts';
import { derivedKey, type Job, type JobLink, type JobResult, type JobSource } from './protocol.ts';
import { describeThrown, StepError } from './step-error.ts';
import { withStrays } from './strays.ts';

const opened = new Map<string, Artifacts>();

/** Runs a step's code in this process. `replacement` is what a test runs in its place. */
export async function runJob(
  job: Job,
  { settings, project }: JobSource,
  link: JobLink,
  replacement?: Pick<Step<unknown>, 'run' | 'origin'>,
): Promise<JobResult> {
  const { name, forced } = job;
  const artifacts = opened.get(settings.store) ?? new Artifacts(await openStore(settings.store));
  opened.set(settings.store, artifacts);
  pinCode(settings, project);
  const step = replacement ?? (await findStep(job, project, settings.folder));
  const checkpoint = new Checkpoint(artifacts.store, job.key);
  const handed: Handed = {};
  let scratch: string | undefined;
  const context = {
    ...link,
    ...writerOf(handed),
    artifacts,
    settings,
    forced,
    checkpoint,
    get scratch(): string {
      scratch ??= useScratch(job.scratch);
      return scratch;
    },
    set scratch(folder) {
      scratch = folder;
    },
  };
  const value = await withStrays(async () => step.run(decode(job.input), context)).catch((error: unknown) => {
    throw new StepError(describeThrown(error, settings.folder, step.origin));
  });

  const warnings = new Set<string>();
  const converted = (...conversion: Conversion): void => void warnings.add(describeConversion(name, ...conversion));
  const output = encode(value, { root: 'output', converted });
  await checkpoint.discard();
  return { output, warnings: [...warnings], handed: unlessEmpty(handed) };
}

async function findStep({ owner, name, steps }: Job, project: ProjectCode, folder: string): Promise<Step<unknown>> {
  const own = project.pipelines.find((pipeline) => pipeline.name === owner);
  const modules = own && 'steps' in own ? own : { steps: steps as string, definition: undefined };
  if (!name.startsWith(derivedKey(''))) return (await importSteps(modules.steps, folder))[name];
  // Loaded on first need, so that a compute process starts quickly.
  const { importModelSteps } = await import('./model-steps.ts');
  return (await importModelSteps(modules, folder))[name];
}
