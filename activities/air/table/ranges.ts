import { formatDay } from 'headrace/pipeline';
import { LEVEL_COLUMNS, levelAt } from './columns.ts';
import type { Day } from './days.ts';

/** Per column: the lowest and the highest value that a fit is shown. */
export type Ranges = [low: number, high: number][];

/**
 * What the training days span, so that one wild reading cannot carry a forecast away. Today's level is free, as a
 * record day is real. The season is held at zero until every month has been seen, since its waves would extrapolate.
 */
export function rangesOf(days: Day[]): Ranges {
  const months = new Set(days.map(({ target }) => formatDay(target).slice(5, 7)));
  return days[0].columns.map((_, column) => {
    const known = days.map(({ columns }) => columns[column]).filter(Number.isFinite);
    if (months.size < 12 && LEVEL_COLUMNS.season.includes(column)) return [0, 0];
    if (column === LEVEL_COLUMNS.today || known.length === 0)
      return [Number.NEGATIVE_INFINITY, Number.POSITIVE_INFINITY];
    return [Math.min(...known), Math.max(...known)];
  });
}

export function withinRanges(days: Day[], ranges: Ranges): Day[] {
  return days.map((day) => {
    const columns = ranges.map(([low, high], column) => Math.max(low, Math.min(high, day.columns[column])));
    return { ...day, columns, lastHour: levelAt({ ...day, columns }, LEVEL_COLUMNS.lastHour) };
  });
}
