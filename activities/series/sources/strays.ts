// Tells the data's real times from a few that a slip has put far away.
import { quantile, sum } from 'headrace/ml';
import { DAY_MINUTES, lengthOf, type StepSize } from '../grid.ts';
import { addTo } from './tally.ts';

/** Times are compared in ticks: days, or quarters of a step where that is longer. A gap of more than `near` parts two runs. */
const GAP = { near: 31, far: 300 };
/** A run of so many ticks is a series of its own era, however few its values. */
const LONG_RUN = 6;
/** A stray run lies so many times further from the rest than any of those from its neighbour. */
const FURTHER = 5;

/**
 * The first and the last real minute. `times` counts the values by minute, in the order of time. Unlike the kit's
 * `realDays`, it allows for any step, for sparse series, and for series that lie decades apart.
 */
export function realTimes(times: Map<number, number>, step: StepSize): { first: number; last: number } {
  const tick = step.unit === 'number' ? step.count : Math.max(DAY_MINUTES, lengthOf(step) / 4);
  const byTick = new Map<number, number>();
  for (const [time, values] of times) addTo(byTick, Math.floor(time / tick), values);
  const runs = runsOf([...byTick.keys()]);
  const valuesOf = (run: number[]): number => sum(run.map((own) => byTick.get(own) as number));
  const [total, usual] = [sum(byTick.values()), quantile([...byTick.values()], 0.5)];

  // The core holds the middle half of the values, and every long run.
  let before = 0;
  const isCore = runs.map((run) => {
    const from = before;
    before += valuesOf(run);
    return run.length >= LONG_RUN || (before > total / 4 && from < (3 * total) / 4);
  });
  let [first, last] = [isCore.indexOf(true), isCore.lastIndexOf(true)];
  const gapAfter = (at: number): number => runs[at + 1][0] - (runs[at].at(-1) as number);
  let widest = 0;
  for (const run of runs.slice(first, last + 1))
    for (let at = 1; at < run.length; at++) widest = Math.max(widest, run[at] - run[at - 1]);
  for (let at = first; at < last; at++) widest = Math.max(widest, gapAfter(at));

  const joins = (run: number[], gap: number): boolean => {
    const isFull = valuesOf(run) > Math.max(2, (run.length * usual) / 4) || byTick.size < 2 * LONG_RUN;
    if (gap > Math.max(FURTHER * widest, isFull ? GAP.far : 0)) return false;
    widest = Math.max(widest, gap);
    return true;
  };
  while (first > 0 && joins(runs[first - 1], gapAfter(first - 1))) first--;
  while (last < runs.length - 1 && joins(runs[last + 1], gapAfter(last))) last++;
  const [from, to] = [runs[first][0], runs[last].at(-1) as number];
  const real = [...times.keys()].filter((time) => Math.floor(time / tick) >= from && Math.floor(time / tick) <= to);
  return { first: real[0], last: real[real.length - 1] };
}

function runsOf(ticks: number[]): number[][] {
  const runs: number[][] = [];
  for (const [at, tick] of ticks.entries()) {
    if (tick - ticks[at - 1] <= GAP.near) runs[runs.length - 1].push(tick);
    else runs.push([tick]);
  }
  return runs;
}
