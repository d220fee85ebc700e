// Finds the step of the data's times, and the grid that has it.
import { sum } from 'headrace/ml';
import {
  DAY_MINUTES,
  FIRST_MONDAY,
  type Grid,
  indexAt,
  lengthOf,
  modulo,
  type StepSize,
  slotAt,
  slotsPerWeek,
  unitsAt,
} from '../grid.ts';
import type { Survey } from './survey.ts';
import { addTo, commonest } from './tally.ts';

export interface FoundStep extends StepSize {
  /** The number of gaps that show it. */
  gaps: number;
  /** The share of them that are one step long. */
  adjacent: number;
}

/** A step must divide this share of the gaps. */
const MOSTLY = 0.9;
/** A gap so many times the usual one may lead to a stray date, and says nothing of the step. */
const FAR = 50;
const LEAST_WEEKS = 3;

/** The longest step that divides nearly all gaps. There is none where no series has two times. */
export function findStep({ gaps, monthly }: Survey, hasCalendar: boolean): FoundStep | undefined {
  const total = sum(gaps.minute.values());
  if (total === 0) return undefined;
  if (!hasCalendar) return stepAmong('number', gaps.minute);
  // A day with a clock change has 23 hours.
  const short = sum([...gaps.minute].map(([gap, times]) => (gap < DAY_MINUTES - 60 ? times : 0)));
  if ((gaps.day.get(0) ?? 0) > 0.02 * total || short > total / 2) return stepAmong('minute', gaps.minute);
  const months = gaps.month.size > 0 ? stepAmong('month', gaps.month) : undefined;
  const days = stepAmong('day', gaps.day);
  // Dates such as each month's last working day are a month apart, but no fixed number of days.
  const isLoose = months && months.adjacent * months.gaps >= 0.8 * total && days.adjacent < MOSTLY;
  return months && (monthly >= MOSTLY * total || isLoose) ? months : days;
}

function stepAmong(unit: Grid['unit'], all: Map<number, number>): FoundStep {
  const usual = commonest(new Map([...all].filter(([gap]) => gap > 0))) || 1;
  const gaps = [...all].filter(([gap]) => gap <= FAR * usual);
  const total = sum(gaps.map(([, times]) => times));
  const divides = (count: number): boolean =>
    sum(gaps.map(([gap, times]) => (gap % count === 0 ? times : 0))) >= MOSTLY * total;
  const divisors = [];
  for (let low = 1; low * low <= usual; low++) if (usual % low === 0) divisors.push(low, usual / low);
  const count = divisors.sort((a, b) => b - a).find(divides) ?? 1;
  return { unit, count, gaps: total, adjacent: (all.get(count) ?? 0) / total };
}

export function isSameStep(a: StepSize, b: StepSize): boolean {
  return a.unit === b.unit && a.count === b.count;
}

/** The grid on whose steps' starts most values lie. `times` counts the values by minute. */
export function gridFor({ unit, count }: StepSize, times: Map<number, number>): Grid {
  const phases = new Map<number, number>();
  for (const [time, values] of times) addTo(phases, modulo(unitsAt(unit, time), count), values);
  return { unit, count, anchor: commonest(phases) };
}

/** The same grid without the weekdays or hours that never occur in several weeks, unless chance could explain that. */
export function skipClosed(grid: Grid, times: number[]): Grid {
  const slots = slotsPerWeek(grid);
  if ((grid.unit !== 'day' && grid.unit !== 'minute') || !Number.isInteger(slots / 7)) return grid;
  const weekly = { ...grid, anchor: grid.anchor + FIRST_MONDAY * (grid.unit === 'day' ? 1 : DAY_MINUTES) };
  const filled = [...new Set(times.map((time) => slotAt(weekly, time)))];
  const open = [...new Set(filled.map((slot) => modulo(slot, slots)))].sort((a, b) => a - b);
  if (open.length === slots) return grid;
  const skipping = { ...weekly, open };
  const steps = indexAt(skipping, times[times.length - 1]) - indexAt(skipping, times[0]) + 1;
  const weeks = steps / open.length;
  const chance = (1 - filled.length / steps) ** Math.floor(weeks) * slots;
  return weeks >= LEAST_WEEKS && chance ** (slots - open.length) < 0.01 ? skipping : grid;
}

/** The share of the steps that have a value, from each series' first time to its last, within the real times. */
export function densityOn(grid: Grid, { series }: Survey, real: { first: number; last: number }): number {
  const stepsOf = ({ first, last }: { first: number; last: number }): number =>
    Math.max(1, indexAt(grid, Math.min(last, real.last)) - indexAt(grid, Math.max(first, real.first)) + 1);
  return sum(series.map(({ times }) => times)) / sum(series.map(stepsOf));
}

/** The grid that `--every` asks for. Weeks start on Monday, unless the data's own weeks start on another day. */
export function gridForSums({ unit, count }: StepSize, first: number, finer?: Grid): Grid {
  if (unit !== 'day') return { unit, count, anchor: 0 };
  const day = unitsAt('day', first);
  const startsWeeks = count % 7 === 0 && !(finer?.unit === 'day' && lengthOf(finer) >= 7 * DAY_MINUTES);
  return { unit, count, anchor: modulo(startsWeeks ? day - modulo(day - FIRST_MONDAY, 7) : day, count) };
}
