// The steps that series are laid on. Neighbouring steps have neighbouring indexes.
import { calendar } from 'headrace/pipeline';

export interface Grid {
  /** `number` is for times that are plain counts, with no calendar. */
  unit: 'minute' | 'day' | 'month' | 'number';
  /** Units in a step. */
  count: number;
  /** Where step 0 starts, in units since 1970 on the wall clock. */
  anchor: number;
}

/** When a step starts on the wall clock, in milliseconds since 1970. It is NaN on a grid with no calendar. */
export function wallOf({ unit, count, anchor }: Grid, index: number): number {
  const units = anchor + index * count;
  if (unit === 'number') return Number.NaN;
  if (unit === 'month') return Date.UTC(1970, units);
  return units * (unit === 'day' ? calendar.DAY_MS : 60_000);
}

/** How many steps a day, a week and a year have. A year's need not be whole, and one that has a step or less is left out. */
export function stepsPer({ unit, count }: Grid): { day?: number; week?: number; year?: number } {
  if (unit === 'number') return {};
  const perDay = (unit === 'minute' ? 1440 : 1) / count;
  const all = unit === 'month' ? { year: 12 / count } : { day: perDay, week: 7 * perDay, year: 365.25 * perDay };
  return Object.fromEntries(
    Object.entries(all).filter(([cycle, steps]) => steps > 1 && (cycle === 'year' || Number.isInteger(steps))),
  );
}
