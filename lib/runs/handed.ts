// What steps and workflows hand to a run's result. This file also runs in the workflow sandbox.
import type { FileRef, Ref } from '../store/ref.ts';
import type { TextTable } from '../wording.ts';
import { plainJson } from './plain-json.ts';
import { dropRows, type RowCounts, sumRows } from './result.ts';

/** What reading a file has to tell the user. */
export interface FileNotes {
  warnings: string[];
  /** The flags that took effect. */
  used: string[];
  /** The flags that could not, each with the reason. */
  unused: Record<string, string>;
}

/**
 * Adds to the run's result. A step has these methods on its context, and a workflow has them on `result`. What a step
 * hands over is cached with it, so a cached step still warns.
 */
export interface ResultWriter {
  /** Adds warnings. One that is given twice is shown once. */
  warn(...warnings: string[]): void;
  /** Counts rows that were read. The counts of all steps are added up. */
  countRows(counts: RowCounts): void;
  /** Counts, by reason, rows that an earlier step kept and this one drops. */
  dropRows(dropped: Record<string, number>): void;
  /** Adds a file, which the client saves under its name. `role` is its key in the result's `files`. */
  addFile(role: string, file: FileRef): void;
  /** Adds figures to the result's `details`. */
  addDetails(details: Record<string, unknown>): void;
  /** Sets the pipeline's own part of the report, as `saveReport` stored it. */
  setReport(report: Ref): void;
  /** Sets a short table that the command line prints. */
  setPreview(preview: TextTable): void;
  /** Records the device that TensorFlow ran on. */
  noteDevice(device: string): void;
  /** Adds a reader's notes. A flag that took effect on none of the run's files ends the run. */
  noteReading(notes: FileNotes): void;
}

/** All that has been handed over, as plain JSON. */
export interface Handed {
  warnings?: string[];
  rows?: RowCounts;
  files?: Record<string, FileRef>;
  details?: Record<string, unknown>;
  report?: Ref;
  preview?: TextTable;
  devices?: string[];
  reading?: FileNotes;
}

/** A writer that adds to `handed`. Its methods need no `this`, so they can be taken out of the context. */
export function writerOf(handed: Handed): ResultWriter {
  const add = (more: Handed): void => void mergeInto(handed, more);
  return {
    warn: (...warnings) => add({ warnings: warnings.map(String) }),
    countRows: (rows) => add({ rows }),
    dropRows: (dropped) => add({ rows: dropRows(sumRows([]), dropped) }),
    addFile: (role, { name, sha256, size }) => add({ files: { [role]: { sha256, size, name } } }),
    addDetails: (details) => add({ details: plainJson(details) }),
    setReport: (report) => add({ report }),
    setPreview: (preview) => add({ preview }),
    noteDevice: (device) => add({ devices: [device] }),
    noteReading: (reading) => add({ reading }),
  };
}

export function mergeInto(handed: Handed, more: Handed = {}): Handed {
  if (more.warnings?.length) handed.warnings = union(handed.warnings, more.warnings);
  if (more.rows) handed.rows = sumRows(handed.rows ? [handed.rows, more.rows] : [more.rows]);
  if (more.files) handed.files = { ...handed.files, ...more.files };
  if (more.details) handed.details = { ...handed.details, ...more.details };
  if (more.report) handed.report = more.report;
  if (more.preview) handed.preview = more.preview;
  if (more.devices) handed.devices = union(handed.devices, more.devices);
  if (more.reading) handed.reading = mergeNotes(handed.reading, more.reading);
  return handed;
}

/** Undefined where nothing was handed over, which keeps it out of histories and cache entries. */
export function unlessEmpty(handed: Handed): Handed | undefined {
  return Object.keys(handed).length > 0 ? handed : undefined;
}

function mergeNotes(earlier: FileNotes | undefined, later: FileNotes): FileNotes {
  const unused = { ...earlier?.unused };
  // The longest reason is the most specific.
  for (const [flag, reason] of Object.entries(later.unused))
    if (reason.length > (unused[flag]?.length ?? -1)) unused[flag] = reason;
  return { warnings: union(earlier?.warnings, later.warnings), used: union(earlier?.used, later.used), unused };
}

const union = (earlier: string[] = [], later: string[] = []): string[] => [...new Set([...earlier, ...later])];
