// Finds the step of each of a series' rows.
import { DAY_MINUTES, type Grid, type Habit, indexFrom, modulo, slotAt, slotOf, unitsAt } from '../grid.ts';
import { FIELD, type Rows } from './rows.ts';
import { dayOfMonth } from './survey.ts';
import { addTo, commonest } from './tally.ts';
import type { Timeline } from './timeline.ts';

export interface Placed extends Rows {
  /** For each row, the index of its step. It is NaN where the grid skips the row's time. */
  indexes: Float64Array;
  /** For each row, how many units its time lies from where the series dates that step. */
  misses: Float64Array;
}

const { TIME, VALUE } = FIELD;
const MONTH_END = 31;

/** Where in its step most of the series' values are dated. Sums are dated by their step's start. */
export function habitOf({ cells, width }: Rows, { grid, isSummed }: Timeline): Habit | undefined {
  if (isSummed || (grid.count === 1 && grid.unit !== 'month')) return undefined;
  const [shifts, days] = [new Map<number, number>(), new Map<number, number>()];
  for (let at = 0; at < cells.length; at += width) {
    if (Number.isNaN(cells[at + VALUE])) continue;
    const time = cells[at + TIME];
    addTo(shifts, modulo(unitsAt(grid.unit, time) - grid.anchor, grid.count));
    if (grid.unit !== 'month') continue;
    const day = dayOfMonth(time);
    if (day < MONTH_END) addTo(days, day);
    // The half lets the month's end win a tie.
    if (dayOfMonth(time + DAY_MINUTES) === 1) days.set(MONTH_END, (days.get(MONTH_END) ?? 0.5) + 1);
  }
  const [shift, day] = [commonest(shifts) || 0, commonest(days)];
  if (day > 1) return { shift, day };
  return shift > 0 ? { shift } : undefined;
}

/** How many units a row may lie from its step, as a week's does when a holiday moves it. A clock change moves by an hour. */
export function toleranceOf({ unit, count }: Grid): number {
  return unit === 'minute' && count > 60 ? Math.max(60, count / 4) : Math.floor((count + 1) / 4);
}

/** A row that is near a step of the series is placed there, and any other in the step that it falls in. */
export function place(
  rows: Rows,
  { grid, isSummed }: Pick<Timeline, 'grid' | 'isSummed'>,
  habit: Habit | undefined,
): Placed {
  const { cells, width } = rows;
  const indexes = new Float64Array(cells.length / width);
  const misses = new Float64Array(indexes.length);
  const origin = grid.anchor + (habit?.shift ?? 0);
  const tolerance = toleranceOf(grid);
  for (let row = 0; row < indexes.length; row++) {
    const time = cells[row * width + TIME];
    let slot: number;
    if (isSummed) slot = slotAt(grid, time);
    else {
      const units = unitsAt(grid.unit, time) - origin;
      slot = Math.round(units / grid.count);
      misses[row] = Math.abs(units - slot * grid.count);
      if (misses[row] > tolerance) slot = Math.floor(units / grid.count);
    }
    const index = indexFrom(grid, slot);
    indexes[row] = slotOf(grid, index) === slot ? index : Number.NaN;
  }
  return { ...rows, indexes, misses };
}
