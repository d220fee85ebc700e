import type { Ref } from '../store/ref.ts';

/** How many rows were read, and what became of them. */
export interface RowCounts {
  read: number;
  kept: number;
  /** By reason. The counts add up to `read − kept`. */
  dropped: Record<string, number>;
}

/** The reason under which `--until` drops rows. */
export const AFTER_CUTOFF = 'after the cutoff';

/** Scores on the test rows, by model and then by measure. */
export type Metrics = Record<string, Record<string, number>>;

export interface Publication {
  /** The line of versions. */
  name: string;
  version: number;
  /** Whether this version is now the current one. */
  promoted: boolean;
  /** Set where it was not let through. `reason` then ends with the command that overrules that. */
  refused?: true;
  reason: string;
  /** Set where it has replaced a version that it could not be compared with. The run's warnings repeat it. */
  warning?: string;
}

/** How a publication's reason ends where a person has said no. */
export const REJECTED = '; it was rejected';

/** Who kept a version from becoming current: the gate, which refuses, or a person, who rejects. */
export function setbackOf(published: Publication | undefined): 'refused' | 'rejected' | undefined {
  return published?.refused ? 'refused' : published?.reason.includes(REJECTED) ? 'rejected' : undefined;
}

/** What `run` and `predict` print with `--json`. `File` is a path there, and a ref in the workflow's own result. */
export interface RunResult<File = string> {
  runId: string;
  pipeline: string;
  rows: RowCounts;
  /** On the test rows. A prediction has none. */
  metrics?: Metrics;
  /** Chosen on validation data. */
  best?: string;
  published?: Publication;
  /** The version that a prediction used. */
  model?: { name: string; version: number };
  /** What TensorFlow really ran on: `cpu`, or such as `gpu:0`. */
  device?: string;
  steps: { ran: number; cached: number };
  /** The same counts, step by step. */
  stages: StageProgress[];
  warnings: string[];
  files: Record<string, File>;
  /** Where the report is: an address while `dev` serves it, or else its place in the store. */
  reportUrl?: string;
  /** A prediction that is short enough to print. */
  preview?: { header: string[]; rows: string[][] };
  /** The pipeline's own figures. */
  details?: Record<string, unknown>;
}

/** A workflow's result. Each file's `name` is the one that it is saved under. */
export type StoredResult = RunResult<Ref & { name: string }>;

/** The stage in which a run waits for a person. It is no step. */
export const APPROVAL = 'approval';

export interface StageProgress {
  step: string;
  done: number;
  total: number;
  cached: number;
}

/** Adds up row counts, reason by reason. */
export function sumRows(parts: RowCounts[]): RowCounts {
  const sum: RowCounts = { read: 0, kept: 0, dropped: {} };
  for (const { read, kept, dropped } of parts) {
    sum.read += read;
    sum.kept += kept;
    for (const [reason, count] of Object.entries(dropped)) {
      if (count > 0) sum.dropped[reason] = (sum.dropped[reason] ?? 0) + count;
    }
  }
  return sum;
}

/** Counts rows that a later step dropped, among those that had been kept. */
export function dropRows(rows: RowCounts, dropped: Record<string, number>): RowCounts {
  return sumRows([rows, { read: 0, kept: -Object.values(dropped).reduce((a, b) => a + b, 0), dropped }]);
}
