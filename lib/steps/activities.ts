import { Context } from '@temporalio/activity';
import type { Settings } from '../config/schema.ts';
import { RunLog } from '../runs/log.ts';
import type { Artifacts } from '../store/artifacts.ts';
import { digestValue } from '../store/digest.ts';
import { asActivity } from './as-activity.ts';
import { StepCache } from './cache.ts';
import type { Fingerprints } from './fingerprint.ts';
import type { Job, JobLink, StepCall, StepItem, StepReply } from './protocol.ts';
import { withBoundedScratch } from './scratch.ts';
import { importSteps } from './step.ts';

export interface StepDependencies {
  settings: Settings;
  artifacts: Artifacts;
  fingerprints: Fingerprints;
  /** Where the step's code runs: this process, or a child. */
  execute(job: Job, link: JobLink): Promise<unknown>;
}

type StepActivity = (call: StepCall) => Promise<StepReply>;

/** One activity, named `owner.step`, per step that a module exports. Each adds the cache and the lineage. */
export async function createStepActivities(
  owner: string,
  steps: string,
  { settings, artifacts, fingerprints, execute }: StepDependencies,
): Promise<Record<string, StepActivity>> {
  const cache = new StepCache(artifacts);
  const log = new RunLog(artifacts.store);
  const activities: Record<string, StepActivity> = {};

  for (const [name, step] of Object.entries(await importSteps(steps))) {
    const code = await fingerprints.of(step.module);

    const runItem = async (
      { runId, forced }: StepCall,
      item: StepItem,
      report: JobLink['progress'],
    ): Promise<[output: unknown, cached: boolean]> => {
      const { info, cancellationSignal, log: logger, metricMeter } = Context.current();
      const started = Date.now();
      const key = digestValue({ step: `${owner}.${name}`, code, input: item.input });
      const entry = step.cache ? await cache.get(key) : undefined;
      // A forced step is computed once per run: not again after a retry or a resume.
      const cached = entry !== undefined && (!forced || entry.runId === runId);
      const progress = (text: string): void => report(`${[name, item.label].filter(Boolean).join(' ')}: ${text}`);
      const job = { steps, name, key, input: item.input, forced, settings };
      const output = cached
        ? entry.output
        : await withBoundedScratch(settings, cancellationSignal, (scratch, signal) =>
            execute({ ...job, scratch }, { signal, progress }),
          );
      const timing = { startedAt: new Date(started).toISOString(), milliseconds: Date.now() - started };
      await log.addStep(runId, { step: name, key, ...item, output, cached, attempt: info.attempt, ...timing });
      if (step.cache && !cached) await cache.set(key, { output, runId });
      logger.info('Step done', { run: runId, step: name, item: item.label, cached, milliseconds: timing.milliseconds });
      metricMeter.createCounter('headrace_steps').add(1, { cached });
      return [output, cached];
    };

    activities[`${owner}.${name}`] = asActivity(async (call: StepCall, progress) => {
      const reply: StepReply = { outputs: [], cached: 0 };
      for (const item of call.items) {
        const [output, cached] = await runItem(call, item, progress);
        reply.outputs.push(output);
        reply.cached += Number(cached);
      }
      return reply;
    });
  }
  return activities;
}
