// Tells the data's real times from a few that a slip has put far away.
import { timeColumns } from 'headrace/read';
import { DAY_MINUTES, lengthOf, type StepSize } from '../grid.ts';
import { addTo } from './tally.ts';

/** A stray time lies so many times further from the rest than any of those from its neighbour. */
const FURTHER = 3;

/** The first and the last real minute. `times` counts the values by minute, in the order of time. */
export function realTimes(times: Map<number, number>, step: StepSize): { first: number; last: number } {
  // `realDays` is made for daily data, so longer steps are shrunk to a few days each.
  const scale = step.unit === 'number' ? step.count : Math.max(DAY_MINUTES, lengthOf(step) / 4);
  const byDay = new Map<number, number>();
  for (const [time, values] of times) addTo(byDay, Math.floor(time / scale), values);
  const real = timeColumns.realDays(byDay);
  const all = [...times.keys()];
  let from = all.findIndex((time) => Math.floor(time / scale) >= real.first);
  let to = all.findLastIndex((time) => Math.floor(time / scale) <= real.last);
  // In sparse data, a long gap is nothing strange.
  let widest = 0;
  for (let at = from; at < to; at++) widest = Math.max(widest, all[at + 1] - all[at]);
  while (from > 0 && all[from] - all[from - 1] <= FURTHER * widest) from--;
  while (to < all.length - 1 && all[to + 1] - all[to] <= FURTHER * widest) to++;
  return { first: all[from], last: all[to] };
}
