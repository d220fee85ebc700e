// The result that a run gathers as it goes, from its steps and from its workflow.
import { type Handed, mergeInto, type ResultWriter, writerOf } from '../runs/handed.ts';
import { type StoredResult, sumRows } from '../runs/result.ts';
import type { Ref } from '../store/ref.ts';
import { refuse } from './errors.ts';

const MOST_ALIKE = 3;
/** With more warnings than this from its steps, a run folds those that are alike. */
const MOST_UNFOLDED = 50;

/** What a workflow that `defineWorkflow` made hands back. `report` is its own part of the report page. */
export type Outcome = Omit<StoredResult, 'runId' | 'pipeline' | 'steps' | 'stages' | 'warnings'> & {
  warnings?: string[];
  report?: Ref;
};

const handed: Handed = {};
let aboutModel: Pick<Outcome, 'metrics' | 'best' | 'published' | 'model'> = {};
const excused = new Set<string>();

/**
 * Adds to the run's result from a workflow, with the same methods that a step has on its context.
 *
 * ```ts
 * if (params.data.length === 0) result.warn('No data was given, so this run is on a simulated sample.');
 * ```
 */
export const result: ResultWriter = writerOf(handed);

export function takeFromSteps(more: Handed | undefined): void {
  mergeInto(handed, more);
}

export function noteModel(more: typeof aboutModel): void {
  aboutModel = { ...aboutModel, ...more };
}

/**
 * Ends the run if a flag has taken effect on none of the files that were read so far. The kit checks this before it
 * publishes and at the end; call it after the reading to fail sooner. A flag in `except` is not held against the run,
 * until a later call leaves it out.
 */
export function checkFlags({ except }: { except?: string[] } = {}): void {
  excused.clear();
  for (const flag of except ?? []) excused.add(flag);
  refuseUnusedFlags();
}

export function refuseUnusedFlags(): void {
  const { used = [], unused = {} } = handed.reading ?? {};
  const [first] = Object.entries(unused)
    .filter(([flag]) => !used.includes(flag) && !excused.has(flag))
    // The longest reason is the most specific.
    .sort(([, a], [, b]) => b.length - a.length);
  if (first) throw refuse(`${first[0]} has no effect: ${first[1]}.`);
}

/** For a pass that starts the workflow from the top. */
export function forgetResult(): void {
  for (const key of Object.keys(handed)) delete handed[key as keyof Handed];
  aboutModel = {};
}

export function gatheredResult(): Outcome {
  refuseUnusedFlags();
  const { warnings = [], reading, rows = sumRows([]), files = {}, devices, ...rest } = handed;
  return {
    rows,
    ...aboutModel,
    device: devices?.toSorted().join(', '),
    warnings: [...(warnings.length > MOST_UNFOLDED ? fold(warnings) : warnings), ...fold(reading?.warnings ?? [])],
    files,
    ...rest,
  };
}

/** A hundred files of one source raise the same warning, with other names and figures. */
function fold(warnings: string[]): string[] {
  const kinds = new Map<string, string[]>();
  for (const warning of warnings) {
    const kind = warning.replace(/^[^:]*: |"(\\.|[^"\\])*"|[\d,.]+/g, '');
    const alike = kinds.get(kind) ?? [];
    alike.push(warning);
    kinds.set(kind, alike);
  }
  return [...kinds.values()].flatMap((alike) =>
    alike.length > MOST_ALIKE ? [`${alike[0]} There are ${alike.length - 1} more warnings like this.`] : alike,
  );
}
