// The steps that series are laid on. Neighbouring steps have neighbouring indexes.
// A *time* is in minutes since 1970 on the wall clock or, on a grid with no calendar, the plain count.
// A *slot* is a stretch of a step's length. Each is a step, unless the grid skips some in every week.
import { lowerBound } from 'headrace/ml';

export interface Grid {
  /** `number` is for times that are plain counts, with no calendar. */
  unit: 'minute' | 'day' | 'month' | 'number';
  /** Units in a step. */
  count: number;
  /** Where slot 0 starts, in units since 1970 on the wall clock. With `open`, that is on a Monday. */
  anchor: number;
  /** For business days or opening hours: the slots of a week that are steps, in ascending order. */
  open?: number[];
}

export type StepSize = Pick<Grid, 'unit' | 'count'>;

/** Where in its step a series dates a value. */
export interface Habit {
  /** Units after the step's start. */
  shift: number;
  /** On a grid of months: the day of the month. A month that is too short has its last, so 31 is every month's end. */
  day?: number;
}

export const MINUTE_MS = 60_000;
export const DAY_MINUTES = 1440;
/** 5 January 1970, as a day. */
export const FIRST_MONDAY = 4;
const YEAR_DAYS = 365.25;

/** When a step starts on the wall clock, in milliseconds since 1970. It is NaN on a grid with no calendar. */
export function wallOf(grid: Grid, index: number): number {
  return grid.unit === 'number' ? Number.NaN : timeAt(grid, index) * MINUTE_MS;
}

/** How many steps a day, a week and a year have. A year's need not be whole, and one that has a step or less is left out. */
export function stepsPer(grid: Grid): { day?: number; week?: number; year?: number } {
  if (grid.unit === 'number') return {};
  const week = grid.open?.length ?? slotsPerWeek(grid);
  const all =
    grid.unit === 'month' ? { year: 12 / grid.count } : { day: stepsPerDay(grid), week, year: (YEAR_DAYS * week) / 7 };
  return Object.fromEntries(
    Object.entries(all).filter(([cycle, steps]) => steps > 1 && (cycle === 'year' || Number.isInteger(steps))),
  );
}

/** NaN where the open days differ in their number of steps. */
function stepsPerDay(grid: Grid): number {
  const slots = slotsPerWeek(grid) / 7;
  if (!grid.open) return slots;
  const byDay = new Array<number>(7).fill(0);
  for (const slot of grid.open) byDay[Math.floor(slot / slots)]++;
  const [steps, ...others] = new Set(byDay.filter(Boolean));
  return others.length === 0 ? steps : Number.NaN;
}

export function slotsPerWeek({ unit, count }: StepSize): number {
  return (7 * (unit === 'minute' ? DAY_MINUTES : 1)) / count;
}

/** How long a step is on average, on the scale of times. */
export function lengthOf({ unit, count }: StepSize): number {
  return count * { minute: 1, number: 1, day: DAY_MINUTES, month: (YEAR_DAYS / 12) * DAY_MINUTES }[unit];
}

export function modulo(value: number, divisor: number): number {
  return value - divisor * Math.floor(value / divisor);
}

/** The whole units since 1970 at a time. */
export function unitsAt(unit: Grid['unit'], time: number): number {
  if (unit !== 'month') return Math.floor(unit === 'day' ? time / DAY_MINUTES : time);
  const date = new Date(Math.floor(time) * MINUTE_MS);
  return 12 * (date.getUTCFullYear() - 1970) + date.getUTCMonth();
}

/** The time at which so many units since 1970 have passed. */
export function timeOfUnits(unit: Grid['unit'], units: number): number {
  if (unit === 'month') return Date.UTC(1970, units) / MINUTE_MS;
  return unit === 'day' ? units * DAY_MINUTES : units;
}

/** The slot that a time falls in. */
export function slotAt({ unit, count, anchor }: Grid, time: number): number {
  return Math.floor((unitsAt(unit, time) - anchor) / count);
}

/** The index of the first step at or after a slot. */
export function indexFrom(grid: Grid, slot: number): number {
  if (!grid.open) return slot;
  const slots = slotsPerWeek(grid);
  return Math.floor(slot / slots) * grid.open.length + lowerBound(grid.open, modulo(slot, slots));
}

export function slotOf(grid: Grid, index: number): number {
  const { open } = grid;
  return open ? Math.floor(index / open.length) * slotsPerWeek(grid) + open[modulo(index, open.length)] : index;
}

/** The index of the step that a time falls in or, where the grid skips that time, of the next one. */
export function indexAt(grid: Grid, time: number): number {
  return indexFrom(grid, slotAt(grid, time));
}

/** The time that a series with this habit gives a step. Without one, it is the step's start. */
export function timeAt(grid: Grid, index: number, habit?: Habit): number {
  const units = grid.anchor + slotOf(grid, index) * grid.count + (habit?.shift ?? 0);
  const start = timeOfUnits(grid.unit, units);
  if (!habit?.day) return start;
  return Math.min(start + habit.day * DAY_MINUTES, timeOfUnits(grid.unit, units + 1)) - DAY_MINUTES;
}

/** The time at which a step is over. */
export function endOf(grid: Grid, index: number): number {
  return timeOfUnits(grid.unit, grid.anchor + (slotOf(grid, index) + 1) * grid.count);
}
