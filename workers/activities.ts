import { mayHoldOlder } from '../lib/code/changes.ts';
import type { StepContext } from '../lib/context/context.ts';
import { InputError, messageOf } from '../lib/errors.ts';
import { suggest } from '../lib/nearest.ts';
import { checkOrigin, pipelineNamed } from '../lib/pipeline/find.ts';
import { isOwn } from '../lib/pipeline/pipeline.ts';
import { parseWorkflowType } from '../lib/pipeline/workflow-types.ts';
import type { Pool } from '../lib/pools.ts';
import { RunLog } from '../lib/runs/log.ts';
import { runStep, type StepDependencies } from '../lib/steps/activities.ts';
import { asActivity } from '../lib/steps/as-activity.ts';
import { type Bookkeeping, createBookkeeping } from '../lib/steps/bookkeeping.ts';
import type { MemoryBudget } from '../lib/steps/memory.ts';
import type { ProcessPool } from '../lib/steps/process-pool.ts';
import type { StepCall } from '../lib/steps/protocol.ts';
import { runJob } from '../lib/steps/run-job.ts';
import type { StepCode } from '../lib/steps/step-code.ts';
import { Context } from '../lib/temporal.bundled.ts';
import type { Snapshot } from './snapshot.ts';
import type { Snapshots } from './snapshots.ts';

type Replacement = (input: unknown, context: StepContext) => unknown;

/** What the pools of one process share. */
export interface Resources {
  processes: Record<'cpu' | 'gpu', ProcessPool>;
  memory: MemoryBudget;
  /** For tests: the function that a run takes in place of a step, if any. */
  replacementOf?(runId: string, step: string): Replacement | undefined;
}

/**
 * A pool's one activity, which Temporal calls for every name: `owner.step`, or one of the bookkeeping's. It looks the
 * name up in the run's own snapshot. Only `io` runs steps on the worker's own thread.
 */
export function createPoolActivities(
  pool: Pool,
  snapshots: Snapshots,
  { processes, memory, replacementOf }: Resources,
): object {
  const dispatch = async (input: unknown, progress: (text: string) => void): Promise<unknown> => {
    const { activityType, workflowExecution } = Context.current().info;
    const [execution, [owner, name]] = [workflowExecution?.runId ?? '', activityType.split('.')];
    if (name === undefined) return keepBooks(await snapshots.forExecution(execution), activityType, input);

    const call = input as StepCall;
    const hasCodeOfRun = async (own: Snapshot): Promise<boolean> =>
      (await own.stepsOf(owner).catch(() => undefined))?.get(name)?.pipelineCode === call.code;
    const snapshot = await snapshots.forExecution(execution, undefined, call.code ? hasCodeOfRun : undefined);
    const step = await findStep(snapshot, owner, name, call).catch(async (error: unknown) => {
      const own = await snapshot.check(owner).catch(() => undefined);
      if (call.code === undefined || call.code === own?.code) throw error;
      // Another worker may have the run's code, or this one may by the next attempt.
      snapshots.forget(execution);
      throw new Error(`This worker does not have the code that the run began with. ${messageOf(error)}`);
    });
    const { id, settings, project, artifacts } = snapshot.parts;
    // What an import that cannot be followed has loaded for one run must not serve the next.
    const source = { id: step.isCovered ? id : `${id} ${execution}`, settings, project };
    const isRecent = !step.isCovered || isRecentCode(step);
    const replacement = replacementOf?.(call.runId, step.name);
    const execute: StepDependencies['execute'] = (job, link) => {
      if (replacement) return runJob(job, source, link, { run: async (...given) => replacement(...given) });
      if (pool === 'io' && !isRecent && !step.memoryMb) return runJob(job, source, link);
      const own = processes[pool === 'gpu' ? 'gpu' : 'cpu'];
      return memory.within(step.memoryMb, link.signal, () => own.run(job, source, link, isRecent));
    };
    return runStep(replacement ? { ...step, cache: false } : step, call, { source, artifacts, execute }, progress);
  };
  return { default: asActivity(dispatch) };
}

async function findStep(snapshot: Snapshot, owner: string, name: string, call: StepCall): Promise<StepCode> {
  const steps = await snapshot.stepsOf(owner);
  const step = steps.get(name);
  // Other code of the same pipeline may run the step, with a warning. Another pipeline of the same name may not.
  if (call.code !== undefined && call.code !== step?.pipelineCode) {
    const { artifacts, pipelines } = snapshot.parts;
    checkOrigin(await new RunLog(artifacts.store).get(call.runId), pipelineNamed(pipelines, owner));
  }
  if (step) return step;
  throw new InputError(`${owner} exports no step "${name}". ${suggest(name, [...steps.keys()])}`);
}

const recent = new WeakMap<StepCode, boolean>();

/** A package that was upgraded after this process started can be loaded only by a new process. */
function isRecentCode(step: StepCode): boolean {
  if (!recent.has(step)) recent.set(step, mayHoldOlder(step.onDisk));
  return recent.get(step) as boolean;
}

/** `defineWorkflow` is given its pipeline's name, which leads to a built-in pipeline once a folder of that name is renamed. */
async function checkOpened(snapshot: Snapshot, name: string): ReturnType<Snapshot['check']> {
  const checked = await snapshot.check(name);
  const started = parseWorkflowType(Context.current().info.workflowType ?? name).pipeline;
  if (started === name || isOwn(checked.pipeline)) return checked;
  throw new InputError(`it names the built-in pipeline ${name}. Give '${started}' to defineWorkflow and proxySteps.`, {
    file: `pipelines/${started}/workflow.ts`,
  });
}

function keepBooks(snapshot: Snapshot, name: string, input: unknown): Promise<unknown> {
  const { settings, artifacts, graph, byName } = snapshot.parts;
  const bookkeeping = createBookkeeping(settings, artifacts, {
    check: (pipeline) => checkOpened(snapshot, pipeline),
    fingerprintFunctions: () => byName.functions.map((config) => graph.closure(config).fingerprint).join(),
  });
  if (!Object.hasOwn(bookkeeping, name))
    throw new InputError(`There is no activity ${name}. Import steps from steps.ts, and call those.`);
  return bookkeeping[name as keyof Bookkeeping](input as never);
}
