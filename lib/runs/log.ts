import { unescape as unescapeUrl } from 'node:querystring';
import { mapConcurrently } from '../concurrently.ts';
import { digestValue } from '../store/digest.ts';
import { Documents } from '../store/documents.ts';
import { defineFormat } from '../store/format.ts';
import type { Ref } from '../store/ref.ts';
import type { Store } from '../store/store.ts';
import type { Encoded } from '../store/tagged.ts';
import type { StoredResult } from './result.ts';

export type RunKind = 'run' | 'predict';

/** A run that its record calls running is interrupted where no worker is left to run it. */
export type RunStatus = RunRecord['status'] | 'interrupted';

export interface RunRecord {
  runId: string;
  pipeline: string;
  /** Whether that is a project's own pipeline, as a built-in one may have the same name. Early records do not say. */
  isOwn?: boolean;
  kind: RunKind;
  /** The workflow's argument, from which the run can be started again. */
  input: unknown;
  taskQueue: string;
  /** The folder, on the machine that started the run, that its files are saved in. */
  out?: string;
  /** The parameters as they were given there, from which lost inputs can be stored again. */
  given?: { folder: string; params: unknown };
  /** The fingerprint of the pipeline's code that it began with. */
  code?: string;
  status: 'running' | 'completed' | 'failed' | 'cancelled';
  startedAt: string;
  endedAt?: string;
  result?: StoredResult;
  error?: string;
}

/** A call of `fanOut` with several items. */
export interface FanOutMark {
  /** Tells it from the run's others. */
  id: number;
  /** How many different items it has. Those that are alike share one record. */
  size: number;
}

/** One line of a run's lineage. */
export interface StepRecord {
  step: string;
  label?: string;
  key: string;
  fanOut?: FanOutMark;
  /** Each is stowed in an artifact where it is large. */
  input: Encoded;
  output: Encoded;
  /** The files and the report that it handed to its context. */
  artifacts?: Ref[];
  cached: boolean;
  attempt: number;
  startedAt: string;
  milliseconds: number;
}

/** The last failed attempt at one item of a step. */
export interface StepFailure {
  step: string;
  label?: string;
  error: string;
  attempt: number;
  at: string;
}

/** A step that was running a moment ago. Its worker renews this until the step ends, and then deletes it. */
export interface StepPulse {
  step: string;
  label?: string;
  attempt: number;
  /** What the step last said of its progress. */
  progress?: string;
  startedAt: string;
  at: string;
}

export const PULSE_INTERVAL_MS = 3000;

const RUN = defineFormat<RunRecord>('run', 1);
const STEP = defineFormat<StepRecord>('run-step', 2, { 1: (plain) => plain });
const FAILURE = defineFormat<StepFailure>('run-step-failure', 1);
const PULSE = defineFormat<StepPulse>('run-step-pulse', 1);

/** The record of runs in the store, which outlives Temporal's retention of their histories. */
export class RunLog {
  private readonly store: Store;
  private readonly runs: Documents<RunRecord>;
  private readonly steps: Documents<StepRecord>;
  private readonly failures: Documents<StepFailure>;
  private readonly pulses: Documents<StepPulse>;

  constructor(store: Store) {
    this.store = store;
    this.runs = new Documents(store, RUN);
    this.steps = new Documents(store, STEP);
    this.failures = new Documents(store, FAILURE);
    this.pulses = new Documents(store, PULSE);
  }

  get(runId: string): Promise<RunRecord | undefined> {
    return this.runs.read(`${folderOf(runId)}run.json`);
  }

  save(record: RunRecord): Promise<void> {
    return this.runs.write(`${folderOf(record.runId)}run.json`, record);
  }

  async ids(): Promise<string[]> {
    return (await this.store.folders('runs/')).map((folder) => unescapeUrl(folder));
  }

  /** Newest first. */
  async list(): Promise<RunRecord[]> {
    const records = await this.runs.readEach((await this.store.folders('runs/')).map((id) => `runs/${id}/run.json`));
    return records.sort((a, b) => (a.startedAt < b.startedAt ? 1 : -1));
  }

  /** The first record of a step stands, so that a resumed run still shows what it computed before it stopped. */
  async addStep(runId: string, record: StepRecord): Promise<void> {
    await this.steps.swap(`${folderOf(runId)}steps/${record.key}.json`, record, undefined);
  }

  addFailure(runId: string, failure: StepFailure): Promise<void> {
    return this.failures.write(failureKey(runId, failure), failure);
  }

  /** For an item whose later attempt has succeeded. */
  removeFailure(runId: string, item: Pick<StepFailure, 'step' | 'label'>): Promise<void> {
    return this.store.delete(failureKey(runId, item));
  }

  /** For a run that starts again. */
  async clearFailures(runId: string): Promise<void> {
    for (const { key } of await this.store.list(folderOf(runId)))
      if (/\/(failures|pulses)\/[^/]+$/.test(key)) await this.store.delete(key);
  }

  /** `activity` tells the step from the run's others. */
  setPulse(runId: string, activity: string, pulse: StepPulse): Promise<void> {
    return this.pulses.write(pulseKey(runId, activity), pulse, { expendable: true });
  }

  removePulse(runId: string, activity: string): Promise<void> {
    return this.store.delete(pulseKey(runId, activity));
  }

  async pulsesOf(runId: string): Promise<StepPulse[]> {
    const keys = await this.store.list(`${folderOf(runId)}pulses/`);
    const pulses = await mapConcurrently(keys, 32, ({ key }) => this.pulses.readIfWhole(key));
    return pulses.filter((pulse) => pulse !== undefined);
  }

  /** The cache keys of the steps that are on record. */
  async stepKeysOf(runId: string): Promise<string[]> {
    const prefix = `${folderOf(runId)}steps/`;
    return (await this.store.list(prefix)).map(({ key }) => key.slice(prefix.length, -'.json'.length));
  }

  step(runId: string, key: string): Promise<StepRecord | undefined> {
    return this.steps.read(`${folderOf(runId)}steps/${key}.json`);
  }

  /** The items that have failed and not succeeded since, earliest first. */
  async failuresOf(runId: string): Promise<StepFailure[]> {
    const failures = await this.failures.readAll(`${folderOf(runId)}failures/`);
    return failures.sort((a, b) => (a.at < b.at ? -1 : 1));
  }

  /** In the order that they started. */
  async stepsOf(runId: string): Promise<StepRecord[]> {
    const records = await this.steps.readAll(`${folderOf(runId)}steps/`);
    return records.sort((a, b) => (a.startedAt < b.startedAt ? -1 : 1));
  }
}

function failureKey(runId: string, { step, label }: Pick<StepFailure, 'step' | 'label'>): string {
  return `${folderOf(runId)}failures/${digestValue({ step, label })}.json`;
}

function pulseKey(runId: string, activity: string): string {
  return `${folderOf(runId)}pulses/${digestValue(activity)}.json`;
}

/** A run started from the Temporal UI may have any text as its id. */
function folderOf(runId: string): string {
  return `runs/${encodeURIComponent(runId).replaceAll('.', '%2E')}/`;
}
