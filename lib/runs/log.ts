import { digestValue } from '../store/digest.ts';
import { Documents } from '../store/documents.ts';
import { defineFormat } from '../store/format.ts';
import type { Ref } from '../store/ref.ts';
import type { Store } from '../store/store.ts';
import type { Encoded } from '../store/tagged.ts';
import type { StoredResult } from './result.ts';

export type RunKind = 'run' | 'predict';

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

/** One line of a run's lineage. */
export interface StepRecord {
  step: string;
  label?: string;
  key: string;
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

const RUN = defineFormat<RunRecord>('run', 1);
const STEP = defineFormat<StepRecord>('run-step', 2, { 1: (plain) => plain });
const FAILURE = defineFormat<StepFailure>('run-step-failure', 1);

/** The record of runs in the store, which outlives Temporal's retention of their histories. */
export class RunLog {
  private readonly store: Store;
  private readonly runs: Documents<RunRecord>;
  private readonly steps: Documents<StepRecord>;
  private readonly failures: Documents<StepFailure>;

  constructor(store: Store) {
    this.store = store;
    this.runs = new Documents(store, RUN);
    this.steps = new Documents(store, STEP);
    this.failures = new Documents(store, FAILURE);
  }

  get(runId: string): Promise<RunRecord | undefined> {
    return this.runs.read(`${folderOf(runId)}run.json`);
  }

  save(record: RunRecord): Promise<void> {
    return this.runs.write(`${folderOf(record.runId)}run.json`, record);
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
    for (const { key } of await this.store.list(`${folderOf(runId)}failures/`)) await this.store.delete(key);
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

/** A run started from the Temporal UI may have any text as its id. */
function folderOf(runId: string): string {
  return `runs/${encodeURIComponent(runId).replaceAll('.', '%2E')}/`;
}
