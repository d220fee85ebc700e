// Which version a pool loads next, and into which runner.
import type { Spec } from './protocol.ts';
import type { Job, Runner } from './runner.ts';

/** A version that the pool's runners may hold. */
export interface Resident {
  spec: Spec;
  /** Whether runners load it ahead of need, as they do a current version. */
  isWarm: boolean;
  mostCopies: number;
}

export interface Tenancy extends Resident {
  /** Until its first load has ended. */
  first?: Pick<Job, 'resolve' | 'reject'>;
  /** After a failed load, no other is tried before this time. */
  restsUntil: number;
  /** How many runners have died under the load that is due. */
  deaths: number;
}

interface Moment {
  /** The ids of the versions that predictions are waiting for. */
  awaited: Set<number>;
  /** Whether the pool can grow no further. */
  isFull: boolean;
  now: number;
}

export function holdersOf(id: number, runners: Runner[]): number {
  return runners.filter(({ loaded }) => loaded.has(id)).length;
}

/**
 * A version that is waited for comes first, and the others are loaded one at a time. A load may be slow, so it leaves
 * a runner free to predict. `isHeldUp` says that one which is waited for has found no runner.
 */
export function planLoad(
  tenancies: Tenancy[],
  runners: Runner[],
  { awaited, isFull, now }: Moment,
): { next?: { runner: Runner; tenancy: Tenancy }; isHeldUp: boolean } {
  const due = tenancies.filter(
    ({ spec: { id }, restsUntil, mostCopies }) =>
      now >= restsUntil && holdersOf(id, runners) < mostCopies && !runners.some(({ loading }) => loading === id),
  );
  const urgent = due.filter(({ first, spec }) => first !== undefined || awaited.has(spec.id));
  const isLoading = runners.some(({ loading }) => loading !== undefined);
  const warm = isLoading ? [] : due.filter(({ isWarm }) => isWarm);

  const free = runners.filter((runner) => runner.isFree && runner.keepsUp(now));
  const canBeSpared = (runner: Runner, tenancy: Tenancy): boolean =>
    free.length > 1 ||
    runner.loaded.size === 0 ||
    (urgent.includes(tenancy) && (isFull || awaited.has(tenancy.spec.id)) && !isLoading);
  // The first runners get most of the predictions.
  const leastBusy = free.reverse().sort((a, b) => a.jobs.size - b.jobs.size);
  for (const tenancy of [...urgent, ...warm]) {
    const runner = leastBusy.find((own) => !own.loaded.has(tenancy.spec.id) && canBeSpared(own, tenancy));
    if (runner) return { next: { runner, tenancy }, isHeldUp: false };
  }
  return { isHeldUp: urgent.some(({ spec }) => !free.some(({ loaded }) => loaded.has(spec.id))) };
}
