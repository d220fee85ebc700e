import { mean } from 'headrace/ml';
import { lastOf } from './history.ts';

/** The number of a cycle's values for a step, and of its shifts. */
export const CYCLE_COLUMNS = 13;
const RECENT_CYCLES = 4;

/** What a history's earlier cycles of one period say of a step ahead. Whatever lies before the history is NaN. */
export class Cycle {
  /** How far the last values lie from those of the cycle before, and from the mean of the recent cycles. */
  readonly shifts: number[];
  private readonly past: Float64Array;
  private readonly period: number;
  /** How far the last cycle's mean lies above that of the recent cycles. */
  private readonly rise: number;

  /** `shortest` is the shortest of the series' periods. */
  constructor(past: Float64Array, period: number, shortest: number) {
    [this.past, this.period] = [past, period];
    this.rise = mean(lastOf(past, period)) - mean(lastOf(past, RECENT_CYCLES * period));
    const shift = (steps: number, cycles: number): number => {
      let total = 0;
      for (let at = past.length - steps; at < past.length; at++) total += past[at] - this.meanFrom(at - period, cycles);
      return total / steps;
    };
    const few = Math.max(3, Math.ceil(Math.min(period, 2 * shortest) / 4));
    this.shifts = [
      ...[1, few, period].map((steps) => shift(steps, 1)),
      ...[1, few, Math.min(period, shortest)].map((steps) => shift(steps, RECENT_CYCLES)),
    ];
  }

  /** The place in the history of the latest value that lies whole periods before the step. */
  lagOf(ahead: number): number {
    return this.past.length + ahead - this.period * Math.ceil((ahead + 1) / this.period);
  }

  /** Halfway between the last cycle's value and the recent cycles' mean, where that is moved to the present level. */
  guess(ahead: number): number {
    const at = this.lagOf(ahead);
    return (this.past[at] + this.meanFrom(at, RECENT_CYCLES) + this.rise) / 2;
  }

  /** The last three cycles' values, the mean of the latest one's neighbours, two means of cycles, and a median. */
  valuesFor(ahead: number): number[] {
    const { past, period } = this;
    const at = this.lagOf(ahead);
    const values = [0, 1, 2, 3, 4].map((back) => past[at - back * period] ?? Number.NaN);
    const sorted = values.filter((value) => !Number.isNaN(value)).sort((a, b) => a - b);
    return [
      values[0],
      values[1],
      values[2],
      (past[at - 1] + past[Math.min(at + 1, past.length - 1)]) / 2,
      this.meanFrom(at, RECENT_CYCLES),
      this.meanFrom(at, 3 * RECENT_CYCLES),
      (sorted[sorted.length >> 1] + sorted[(sorted.length - 1) >> 1]) / 2,
    ];
  }

  /** The mean of the value at a place, and of those whole periods before it. */
  private meanFrom(latest: number, most: number): number {
    let [total, cycles] = [0, 0];
    for (let at = latest; at >= 0 && cycles < most; at -= this.period, cycles++) total += this.past[at];
    return total / cycles;
  }
}
