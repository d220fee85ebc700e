import { mapConcurrently } from '../../concurrently.ts';
import { PermanentError } from '../../errors.ts';
import { RunLog, type RunRecord } from '../../runs/log.ts';
import { setbackOf } from '../../runs/result.ts';
import { describeScore } from '../../runs/tables.ts';
import type { Store } from '../../store/store.ts';
import { approvalOf } from './status.ts';

/** As much of a run as the list shows. */
export interface RunSummary extends Pick<RunRecord, 'runId' | 'pipeline' | 'taskQueue' | 'startedAt' | 'endedAt'> {
  kind?: RunRecord['kind'];
  status: RunRecord['status'] | 'unreadable';
  /** The best model's first measure. */
  score?: string;
  model?: { name: string; version: number; setback?: string };
  /** The line of versions, while it is a running run that will ask for approval. */
  approvalOf?: string;
  error?: string;
  readAt: number;
}

/** A run that has ended changes only if it is resumed, so its record is read again now and then, a share at a time. */
const RECHECK_MS = { failed: 5000, cancelled: 5000, unreadable: 5000, completed: 600_000, running: 0 };
const MOST_RECHECKS = 200;
const MOST_ERROR_CHARACTERS = 240;

/** Every run's summary, in memory. After the first reading, an update reads only what may have changed. */
export class RunIndex {
  /** How many runs the reading under way has yet to meet for the first time. */
  unread = 0;
  /** Whether the store has ever been listed. */
  isListed = false;
  private readonly log: RunLog;
  private readonly runs = new Map<string, RunSummary>();
  private sorted: RunSummary[] | undefined;
  private refreshing: Promise<void> | undefined;

  constructor(store: Store) {
    this.log = new RunLog(store);
  }

  /** Newest first. */
  get all(): RunSummary[] {
    this.sorted ??= [...this.runs.values()].sort((a, b) => (a.startedAt < b.startedAt ? 1 : -1));
    return this.sorted;
  }

  refresh(): Promise<void> {
    this.refreshing ??= this.readChanges().finally(() => {
      this.refreshing = undefined;
    });
    return this.refreshing;
  }

  /** Reads these runs' records again. */
  async reread(runIds: string[]): Promise<void> {
    await mapConcurrently(runIds, 32, (runId) => this.read(runId));
  }

  private async readChanges(): Promise<void> {
    const ids = new Set(await this.log.ids());
    for (const runId of this.runs.keys()) if (!ids.has(runId)) this.set(runId, undefined);
    const now = performance.now();
    const due = this.all.filter(({ status, readAt }) => now - readAt >= RECHECK_MS[status]);
    const running = due.filter(({ status }) => status === 'running');
    const ended = due
      .filter(({ status }) => status !== 'running')
      .sort((a, b) => a.readAt + RECHECK_MS[a.status] - b.readAt - RECHECK_MS[b.status]);
    // An id usually holds its run's start, so the first page is right long before all are read.
    const unknown = [...ids]
      .filter((runId) => !this.runs.has(runId))
      .map((runId) => ({ runId, moment: /\d{4}-?\d\d-?\d\d.*/.exec(runId)?.[0].replace(/\D/g, '') ?? '9' }))
      .sort((a, b) => (a.moment < b.moment ? 1 : -1));
    this.unread = unknown.length;
    this.isListed = true;
    await mapConcurrently(unknown, 32, async ({ runId }) => {
      await this.read(runId);
      this.unread--;
    });
    await this.reread([...running, ...ended.slice(0, MOST_RECHECKS)].map(({ runId }) => runId));
  }

  private async read(runId: string): Promise<void> {
    const readAt = performance.now();
    try {
      const record = await this.log.get(runId);
      this.set(runId, record && summaryOf(record, readAt));
    } catch (error) {
      if (!(error instanceof PermanentError || error instanceof TypeError)) throw error;
      const unknown = { pipeline: '', taskQueue: '', startedAt: '' };
      this.set(runId, { runId, ...unknown, status: 'unreadable', error: error.message, readAt });
    }
  }

  private set(runId: string, summary: RunSummary | undefined): void {
    const known = this.runs.get(runId);
    if (known && known.startedAt === summary?.startedAt) return void Object.assign(known, summary);
    if (summary) this.runs.set(runId, summary);
    else this.runs.delete(runId);
    this.sorted = undefined;
  }
}

function summaryOf(record: RunRecord, readAt: number): RunSummary {
  const { runId, pipeline, kind, taskQueue, status, startedAt, endedAt, result } = record;
  const { metrics, best = '', published, model: used } = result ?? {};
  const [first] = Object.entries(metrics?.[best] ?? {});
  const model = published ? { name: published.name, version: published.version, setback: setbackOf(published) } : used;
  const [line] = record.error?.split('\n') ?? [];
  const error = line?.length > MOST_ERROR_CHARACTERS ? `${line.slice(0, MOST_ERROR_CHARACTERS)}…` : line;
  const score = first && `${first[0]} ${describeScore(...first)}`;
  return {
    runId,
    pipeline,
    kind,
    taskQueue,
    status,
    startedAt,
    endedAt,
    score,
    model,
    approvalOf: approvalOf(record),
    error,
    readAt,
  };
}
