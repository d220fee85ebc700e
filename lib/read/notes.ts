import type { FileNotes } from '../runs/handed.ts';
import type { ReadContext } from './unpack.ts';

/** Gathers a reader's warnings, and which flags took effect. Hand its `summary` to `context.noteReading`. */
export class Notes {
  readonly summary: FileNotes = { warnings: [], used: [], unused: {} };

  warn(...warnings: string[]): void {
    for (const warning of warnings) if (!this.summary.warnings.includes(warning)) this.summary.warnings.push(warning);
  }

  /** Records whether a flag took effect here. `reason` completes "--flag has no effect: …". */
  flag(flag: string, tookEffect: boolean, reason = ''): void {
    if (!tookEffect) this.summary.unused[flag] = reason;
    else if (!this.summary.used.includes(flag)) this.summary.used.push(flag);
  }
}

/** What `startReading` gives, and the readers take as their context. */
export interface Reading extends ReadContext {
  notes: Notes;
}

/** A step's context as the readers take it, with the sheet to read from a workbook and a place for their notes. */
export function startReading({ scratch }: ReadContext, { sheet }: { sheet?: string }): Reading {
  const notes = new Notes();
  if (sheet !== undefined) notes.flag('--sheet', false, 'no input is a workbook');
  return { scratch, sheet, notes };
}
