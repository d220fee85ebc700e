// What a stored panel gives to a newer one.

import type { Notes } from 'headrace/read';
import { endOf, indexAt, timeAt } from '../grid.ts';
import type { Panel, Series } from '../panel.ts';
import { type ClockEvidence, findClock } from './clock.ts';
import type { Timeline } from './timeline.ts';

/** The step after the last one that is dated before the cutoff. A sum must be complete by then. */
export function endBefore(cutoff: number, { grid, layout, span }: Panel, habit?: Series['habit']): number {
  if (cutoff === Infinity) return span.to;
  const index = indexAt(grid, cutoff);
  const isBefore = layout.every === undefined ? timeAt(grid, index, habit) < cutoff : endOf(grid, index) <= cutoff;
  return Math.min(span.to, index + Number(isBefore));
}

/** The series without its values from the cutoff on. Its known columns stay, as its future. */
export function cutAt(cutoff: number, panel: Panel, series: Series): Series {
  const steps = endBefore(cutoff, panel, series.habit) - series.start;
  return { ...series, values: series.values.subarray(0, Math.max(0, steps)) };
}

/** A new future takes the place of the stored one, so that a value that it lacks is missed, and not filled from an old plan. */
export function withoutFuture(series: Series): Series {
  return { ...series, known: series.known.map((column) => column.subarray(0, series.values.length)) };
}

/** The timeline where there is no newer history. */
export function storedTimeline(panel: Panel, cutoff: number, tables: ClockEvidence['tables'], notes: Notes): Timeline {
  const { grid, layout, extent } = panel;
  // A series that dates its steps late is cut earlier, by `cutAt`.
  const end = endBefore(cutoff, panel);
  const real = { first: extent.last, last: extent.last };
  const { clock, changes } = findClock(panel.clock, { grid, times: new Map(), real, tables, areEvents: false }, notes);
  return {
    grid,
    missing: layout.missing,
    isSummed: layout.every !== undefined,
    addsTables: false,
    real,
    covered: { from: end, to: end },
    clock,
    changes,
  };
}
