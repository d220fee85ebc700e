import type { FileNotes } from '../runs/handed.ts';
import { refuse } from './errors.ts';

const MOST_ALIKE = 3;

type Noted = ({ notes?: FileNotes } | undefined)[];

/** Ends the run if a flag took effect on none of its files. */
export function refuseUnusedFlags(files: Noted, { except = '' } = {}): void {
  const notes = files.flatMap((file) => file?.notes ?? []);
  const used = new Set([except, ...notes.flatMap((own) => own.used)]);
  const [unused] = notes
    .flatMap((own) => Object.entries(own.unused))
    .filter(([flag]) => !used.has(flag))
    // The longest reason is the most specific.
    .sort(([, a], [, b]) => b.length - a.length);
  if (unused) throw refuse(`${unused[0]} has no effect: ${unused[1]}.`);
}

/** The warnings from reading all of a run's files. It also refuses a flag that took effect on none. */
export function reviewNotes(files: Noted, options?: { except?: string }): string[] {
  refuseUnusedFlags(files, options);
  // A hundred files of one source raise the same warning, with other names and figures.
  const kinds = new Map<string, string[]>();
  for (const warning of new Set(files.flatMap((file) => file?.notes?.warnings ?? []))) {
    const kind = warning.replace(/^[^:]*: |"(\\.|[^"\\])*"|[\d,.]+/g, '');
    kinds.set(kind, [...(kinds.get(kind) ?? []), warning]);
  }
  return [...kinds.values()].flatMap((alike) =>
    alike.length > MOST_ALIKE ? [`${alike[0]} There are ${alike.length - 1} more warnings like this.`] : alike,
  );
}
