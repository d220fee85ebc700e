// The steps that summed data covers in full. A first or last one that it covers in part would look like a collapse.
import { quantile, sum } from 'headrace/ml';
import type { Span } from 'headrace/pipeline';
import { DAY_MINUTES, endOf, type Grid, indexAt, lengthOf, timeAt } from '../grid.ts';

/** The first step of a grid that starts at or after a time. */
export function firstFrom(grid: Grid, time: number): number {
  const index = indexAt(grid, time);
  return timeAt(grid, index) < time ? index + 1 : index;
}

/** For values on a finer grid: the steps that hold none of its steps before the first value or after the last. */
export function coveredByValues(grid: Grid, finer: Grid, real: { first: number; last: number }): Span {
  const [first, last] = [indexAt(grid, real.first), indexAt(grid, real.last)];
  const startsLate = firstFrom(finer, timeAt(grid, first)) < indexAt(finer, real.first);
  const endsEarly = firstFrom(finer, endOf(grid, last)) > indexAt(finer, real.last) + 1;
  return { from: first + Number(startsLate), to: last + 1 - Number(endsEarly) };
}

/**
 * For events: a first or last step is partial where its silence at the data's edge is longer than nearly all other steps
 * have at that side. `times` counts the events by minute, in the order of time.
 */
export function coveredByEvents(grid: Grid, times: Map<number, number>): Span {
  // Steps of several days are judged by whole days.
  const grain = lengthOf(grid) > DAY_MINUTES ? DAY_MINUTES : 1;
  const steps = new Map<number, Moment[]>();
  for (const [time, events] of times) {
    const index = indexAt(grid, time);
    const start = grain * Math.floor(time / grain);
    const moments = steps.get(index) ?? [];
    moments.push({ events, sinceStart: start - timeAt(grid, index), untilEnd: endOf(grid, index) - start - grain });
    steps.set(index, moments);
  }
  const indexes = [...steps.keys()];
  const all = [...steps.values()];
  const isPartial = (edge: Moment[], side: 'sinceStart' | 'untilEnd'): boolean => {
    const silenceOf = (moments: Moment[]): number => moments[side === 'sinceStart' ? 0 : moments.length - 1][side];
    const silence = silenceOf(edge);
    const others = all.filter((moments) => moments !== edge);
    if (others.length === 0) return grain === 1 ? silence > lengthOf(grid) / 2 && edge.length > 1 : silence > 0;
    const eventsWhere = (counts: (moment: Moment) => boolean): number =>
      sum(
        others
          .flat()
          .filter(counts)
          .map(({ events }) => events),
      );
    const lacking = eventsWhere((moment) => moment[side] < silence) / eventsWhere(() => true);
    return silence > quantile(others.map(silenceOf), 0.97) && (grain > 1 || lacking > 0.1);
  };
  return {
    from: indexes[0] + Number(isPartial(all[0], 'sinceStart')),
    to: indexes[indexes.length - 1] + 1 - Number(isPartial(all[all.length - 1], 'untilEnd')),
  };
}

/** A minute with events, and where in its step it lies. */
interface Moment {
  events: number;
  sinceStart: number;
  untilEnd: number;
}
