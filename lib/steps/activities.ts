import { hostname } from 'node:os';
import { changedAmong } from '../code/changes.ts';
import { shownPath } from '../code/files.ts';
import { withBoundedScratch } from '../context/scratch.ts';
import { describeStep } from '../runs/failure.ts';
import { type Handed, mergeInto, unlessEmpty } from '../runs/handed.ts';
import { RunLog } from '../runs/log.ts';
import type { Artifacts } from '../store/artifacts.ts';
import { sha256 } from '../store/digest.ts';
import { refsIn } from '../store/ref.ts';
import { Context } from '../temporal.bundled.ts';
import { StepCache } from './cache.ts';
import { stow } from './large-values.ts';
import type { Job, JobLink, JobResult, JobSource, StepCall, StepItem, StepReply } from './protocol.ts';
import { Pulse } from './pulse.ts';
import type { StepCode } from './step-code.ts';
import { describeThrown, StepError } from './step-error.ts';

export interface StepDependencies {
  source: JobSource;
  artifacts: Artifacts;
  /** Where the step's code runs: this process, or a child. */
  execute(job: Job, link: JobLink): Promise<JobResult>;
}

/** Raising it makes every earlier cache entry count for nothing. Those of the first may come from other code. */
const CACHE_GENERATION = 2;

/** The body of a step's activity: it runs each item, and adds the cache and the lineage. */
export async function runStep(
  step: StepCode,
  call: StepCall,
  dependencies: StepDependencies,
  progress: JobLink['progress'],
): Promise<StepReply> {
  const warnings = new Set(step.warnings);
  if (call.code !== undefined && call.code !== step.pipelineCode)
    warnings.add(
      `Step ${step.name} ran on ${hostname()}, whose code for ${step.owner} differs from the code that the run began with. Give the workers and the client the same code and packages, and run it again.`,
    );
  const isRetry = Context.current().info.attempt > 1;
  const reply: StepReply = { outputs: [], cached: 0 };
  const handed: Handed = {};
  const log = new RunLog(dependencies.artifacts.store);
  const pulse = new Pulse(log, call.runId, step.name);
  try {
    for (const [index, item] of call.items.entries()) {
      const label = item.label ?? (call.first === undefined ? undefined : `item ${call.first + index + 1}`);
      pulse.begin(label);
      const report = (text: string): void => {
        pulse.note(text);
        progress(`${[step.name, item.label].filter(Boolean).join(' ')}: ${text}`);
      };
      const done = await runItem(step, call, item, dependencies, report).catch((error: unknown) =>
        fail(error, step, { runId: call.runId, label }, dependencies),
      );
      if (isRetry) await log.removeFailure(call.runId, { step: step.name, label });
      reply.outputs.push(done.output);
      reply.cached += Number(done.cached);
      for (const warning of done.warnings) warnings.add(warning);
      mergeInto(handed, done.handed);
    }
  } finally {
    await pulse.end();
  }
  return { ...reply, warnings: warnings.size > 0 ? [...warnings] : undefined, handed: unlessEmpty(handed) };
}

async function runItem(
  step: StepCode,
  { runId, forced, fanOut }: StepCall,
  { input, label }: StepItem,
  { source, artifacts, execute }: StepDependencies,
  progress: JobLink['progress'],
): Promise<JobResult & { cached: boolean }> {
  const { info, cancellationSignal, log, metricMeter } = Context.current();
  const { owner, name, memoryMb } = step;
  const [cache, started] = [new StepCache(artifacts), Date.now()];
  // The input's keys count in their order, as a step can see that order.
  const inputDigest = sha256(JSON.stringify(input) ?? '');
  const keyNow = (): string =>
    sha256(
      [CACHE_GENERATION, owner, step.key, step.fingerprint(), step.isCovered ? '' : runId, inputDigest].join('\n'),
    );
  const key = keyNow();
  const entry = step.cache ? await cache.get(key) : undefined;
  // A forced step is computed once per run: not again after a retry or a resume.
  const cached = entry !== undefined && (!forced || entry.runId === runId);
  const {
    output,
    warnings = [],
    handed,
  } = cached
    ? entry
    : await withBoundedScratch(source.settings, cancellationSignal, (scratch, signal) =>
        execute(
          { owner, name: step.key, steps: step.builtIn, key, input, forced, scratch, memoryMb },
          { signal, progress },
        ),
      );

  const ended = performance.now();
  const timing = { startedAt: new Date(started).toISOString(), milliseconds: Date.now() - started };
  const kept = { input: await stow(input, artifacts), output: await stow(output, artifacts) };
  const added = refsIn(handed);
  const record = {
    step: name,
    key,
    label,
    fanOut,
    ...kept,
    artifacts: added.length > 0 ? added : undefined,
    cached,
    attempt: info.attempt,
    ...timing,
  };
  await new RunLog(artifacts.store).addStep(runId, record);
  const changed = cached || !step.cache ? undefined : changedAmong(step.onDisk, ended);
  if (changed)
    warnings.push(
      `${shownPath(changed, source.settings.folder)} changed during the run, so step ${name} may have used either version of it, and was not cached.`,
    );
  // The key is taken again, since the step may have set up TensorFlow.
  else if (step.cache && !cached) await cache.set(keyNow(), { output: kept.output, warnings, handed, runId });
  log.info('Step done', { run: runId, step: name, item: label, cached, milliseconds: timing.milliseconds });
  metricMeter.createCounter('headrace_steps').add(1, { cached });
  return { output, warnings, handed, cached };
}

/** Puts a failed attempt on record, and throws it with the item and the place. */
async function fail(
  error: unknown,
  step: StepCode,
  { runId, label }: { runId: string; label?: string },
  { source, artifacts }: StepDependencies,
): Promise<never> {
  const { info, cancellationSignal } = Context.current();
  if (cancellationSignal.aborted) throw error;
  const thrown = describeThrown(error, source.settings.folder);
  const { type, place, details = [] } = thrown;
  const located = place ? `${thrown.message} (${place})` : thrown.message;
  const failure = { step: step.name, label, error: located, attempt: info.attempt, at: new Date().toISOString() };
  // Where the store itself is the fault, the first error is still the one to report.
  await new RunLog(artifacts.store).addFailure(runId, failure).catch(() => {});
  // Bad input's own sentence stands alone on its line.
  const message =
    type === 'InputError' && !step.builtIn
      ? `${thrown.message}\n${describeStep(step.name, label)} refused it${place ? `, ${place}` : ''}.`
      : located;
  throw new StepError({ ...thrown, message, details: label === undefined ? details : [...details, { item: label }] });
}
