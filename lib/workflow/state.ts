import { type ActivityOptions, setCurrentDetails, workflowInfo } from '@temporalio/workflow';
import type { Settings } from '../config/schema.ts';
import type { Pool } from '../pools.ts';
import type { StageProgress } from '../runs/result.ts';
import { HEARTBEAT_TIMEOUT_MS, poolQueue, type StepAddress } from '../steps/protocol.ts';

export interface RunState {
  runId: string;
  pipeline: string;
  /** The line of model versions. */
  name: string;
  force: string[];
  until?: string;
  refit?: boolean;
  approve?: boolean;
  retries: Settings['retries'];
  /** The fingerprint of the pipeline's code that the run began with. */
  code?: string;
  /** The pool of the steps that the kit derives from the pipeline's model, if it derives any. */
  modelPool?: Pool;
}

// Temporal gives each workflow execution its own copy of a module's variables.
export const run: RunState = {
  runId: '',
  pipeline: '',
  name: '',
  force: [],
  // These hold only until the first activity has answered with the configured ones.
  retries: { attempts: 6, firstDelaySeconds: 1, maxDelaySeconds: 60, timeoutMinutes: 5 },
};

export const stages: StageProgress[] = [];

/** The kit's own, which the run's result adds to the pipeline's. They outlast a second pass. */
export const warnings = new Set<string>();

/** `note` stands above the table in the Temporal UI, until the next change. */
export function advance(step: string, change: Partial<Omit<StageProgress, 'step'>>, note = ''): void {
  if (!stages.some((stage) => stage.step === step)) stages.push({ step, done: 0, total: 0, cached: 0 });
  const stage = stages.find((candidate) => candidate.step === step) as StageProgress;
  stage.total += change.total ?? 0;
  stage.done += change.done ?? 0;
  stage.cached += change.cached ?? 0;
  const rows = stages.map(({ step, done, total, cached }) => `| ${step} | ${done}/${total} | ${cached} |`);
  setCurrentDetails([note, '', '| Step | Done | Cached |', '|---|---|---|', ...rows].join('\n'));
}

export function activityOptions({
  pool,
  ...own
}: Pick<StepAddress, 'pool' | 'attempts' | 'timeoutMinutes'>): ActivityOptions {
  const { firstDelaySeconds, maxDelaySeconds } = run.retries;
  const { attempts = run.retries.attempts, timeoutMinutes = run.retries.timeoutMinutes } = own;
  return {
    taskQueue: poolQueue(workflowInfo().taskQueue, pool),
    startToCloseTimeout: timeoutMinutes * 60_000,
    heartbeatTimeout: HEARTBEAT_TIMEOUT_MS,
    retry: {
      maximumAttempts: attempts,
      initialInterval: firstDelaySeconds * 1000,
      maximumInterval: Math.max(maxDelaySeconds, firstDelaySeconds) * 1000,
      backoffCoefficient: 2,
    },
  };
}
