import { type Column, canonicalId } from 'headrace/read';
import type { FoundTrace } from './trace.ts';

/** What tells one trace of a table from another. */
export type Keys = Record<'id' | 'label' | 'grouping', string | null>;

export interface Selection {
  /** SQL for `Keys`. */
  keys: string;
  others: Column[];
}

export function traceOf({ id, label, grouping }: Keys, otherwise: string): Omit<FoundTrace, 'points'> {
  return {
    id: id ?? otherwise,
    label: label ?? undefined,
    group: grouping === null ? undefined : canonicalId(grouping),
  };
}

export function othersOf(columns: Column[], cells: (string | null)[]): Record<string, string> {
  return Object.fromEntries(columns.map(({ name }, at) => [name, cells[at] ?? '']));
}
