import { WEEK_HOURS } from '../week.ts';
import { pick } from './arrays.ts';
import type { Calendar } from './calendar.ts';
import type { Moments } from './columns.ts';
import { newArray } from './workspace.ts';

/** The weight that an earlier week keeps, and an earlier day, with each later one. */
const WEEK_DECAY = 0.92;
const DAY_DECAY = 0.93;
/** A holiday counts for this much of a day in the profiles. */
const HOLIDAY_WEIGHT = 0.2;
/** Days of the other kind, working or not, count for this much. It matters until one of the right kind has passed. */
const OTHER_KIND_WEIGHT = 0.02;

/** How many weeks of its own it takes for a series' weekly mean to weigh as much as the prior. */
function priorWeeks(prior: number, isCity: boolean): number {
  return isCity ? 0.6 : 0.3 + 4 / (1 + prior / 10);
}

/**
 * One hourly series with its weekly profile: what each hour was expected to hold, from days that had ended by its
 * cutoff. Sums over any recent stretch take constant time.
 */
export class Signal {
  /** NaN where unknown. */
  readonly values: Float32Array;
  /** The weekly mean, pulled towards a prior while it rests on few trips. NaN until that time of day has been seen. */
  readonly profile: Float64Array;
  /** The decayed mean of the same hour in earlier weeks. */
  readonly weekly: Float64Array;
  /** The decayed mean of the same hour on earlier days of the same kind. */
  readonly daily: Float64Array;
  /** The same, on earlier weekends. */
  readonly weekend: Float64Array;
  /** hours + 1 running totals: of values and of the profile where both are known; and of values, else the profile. */
  private readonly seen: Float64Array;
  private readonly expected: Float64Array;
  private readonly filled: Float64Array;

  /**
   * A district's prior is the `city`'s profile, scaled to the district's share at that time of day. It takes over the
   * arrays of a `spent` signal with the same calendar, which must not be used again.
   */
  constructor(known: Float32Array, calendar: Calendar, { city, spent }: { city?: Signal; spent?: Signal } = {}) {
    const { hours } = calendar;
    this.values = (spent?.values ?? new Float32Array(hours)).fill(Number.NaN, known.length);
    this.values.set(known);
    this.profile = spent?.profile ?? new Float64Array(hours);
    this.weekly = spent?.weekly ?? new Float64Array(hours);
    this.daily = spent?.daily ?? new Float64Array(hours);
    this.weekend = spent?.weekend ?? new Float64Array(hours);
    this.seen = spent?.seen ?? new Float64Array(hours + 1);
    this.expected = spent?.expected ?? new Float64Array(hours + 1);
    this.filled = spent?.filled ?? new Float64Array(hours + 1);
    this.findDailyMeans(calendar);
    this.findProfile(calendar, city);
    this.findTotals();
  }

  /** The total of the `width` hours up to each cutoff. An unknown hour counts as its profile. */
  sum(cutoffs: Int32Array, width: number): Float64Array {
    const { filled } = this;
    const sums = newArray(cutoffs.length);
    for (let at = 0; at < sums.length; at++) sums[at] = stretch(filled, cutoffs[at], width);
    return sums;
  }

  /** How those hours compare with their profile. `smoothing` trips on both sides keep small counts near 1. */
  ratio(cutoffs: Int32Array, width: number, smoothing: number): Float64Array {
    const { seen, expected } = this;
    const ratios = newArray(cutoffs.length);
    for (let at = 0; at < ratios.length; at++)
      ratios[at] =
        (stretch(seen, cutoffs[at], width) + smoothing) / (stretch(expected, cutoffs[at], width) + smoothing);
    return ratios;
  }

  /** What is expected of each hour. Before it has a profile, the mean of the day up to the cutoff. */
  expect({ hours, cutoffs }: Moments): Float64Array {
    const expected = pick(this.profile, hours);
    for (let at = 0; at < expected.length; at++) {
      if (Number.isNaN(expected[at]))
        expected[at] = stretch(this.filled, cutoffs[at], 24) / Math.max(1, Math.min(24, cutoffs[at] + 1));
    }
    return expected;
  }

  // In the decayed means, an unknown value neither counts nor ages the others, so a profile outlasts a gap.

  private findDailyMeans({ hours, dayLag, holiday, weekend: isWeekend }: Calendar): void {
    const { values, daily, weekend } = this;
    // Working days' 24 hours, then weekends'.
    const sums = new Float64Array(48);
    const weights = new Float64Array(48);
    for (let hour = 0; hour < hours; hour++) {
      const slot = hour % 24;
      const earlier = hour - dayLag;
      if (earlier >= 0 && !Number.isNaN(values[earlier])) {
        const weight = holiday[earlier] ? HOLIDAY_WEIGHT : 1;
        const asWorking = isWeekend[earlier] ? weight * OTHER_KIND_WEIGHT : weight;
        const asWeekend = isWeekend[earlier] ? weight : weight * OTHER_KIND_WEIGHT;
        sums[slot] = DAY_DECAY * sums[slot] + asWorking * values[earlier];
        weights[slot] = DAY_DECAY * weights[slot] + asWorking;
        sums[slot + 24] = DAY_DECAY * sums[slot + 24] + asWeekend * values[earlier];
        weights[slot + 24] = DAY_DECAY * weights[slot + 24] + asWeekend;
      }
      weekend[hour] = sums[slot + 24] / weights[slot + 24];
      daily[hour] = isWeekend[hour] ? weekend[hour] : sums[slot] / weights[slot];
    }
  }

  private findProfile({ hours, holiday }: Calendar, city: Signal | undefined): void {
    const { values, daily, weekly, profile } = this;
    const sums = new Float64Array(WEEK_HOURS);
    const weights = new Float64Array(WEEK_HOURS);
    const week = sums.length;
    for (let hour = 0, slot = 0; hour < hours; hour++, slot = slot + 1 < week ? slot + 1 : 0) {
      const earlier = hour - week;
      if (earlier >= 0 && !Number.isNaN(values[earlier])) {
        const weight = holiday[earlier] ? HOLIDAY_WEIGHT : 1;
        sums[slot] = WEEK_DECAY * sums[slot] + weight * values[earlier];
        weights[slot] = WEEK_DECAY * weights[slot] + weight;
      }
      weekly[hour] = sums[slot] / weights[slot];
      const prior = city ? (city.profile[hour] * daily[hour]) / (city.daily[hour] || Number.MIN_VALUE) : daily[hour];
      const priorWeight = priorWeeks(prior, !city);
      profile[hour] = (sums[slot] + priorWeight * prior) / (weights[slot] + priorWeight);
    }
  }

  private findTotals(): void {
    const { values, profile, seen, expected, filled } = this;
    for (let hour = 0; hour < values.length; hour++) {
      const value = values[hour];
      const both = !Number.isNaN(value + profile[hour]);
      seen[hour + 1] = seen[hour] + (both ? value : 0);
      expected[hour + 1] = expected[hour] + (both ? profile[hour] : 0);
      filled[hour + 1] = filled[hour] + (Number.isNaN(value) ? profile[hour] || 0 : value);
    }
  }
}

function stretch(totals: Float64Array, cutoff: number, width: number): number {
  return totals[Math.max(0, cutoff + 1)] - totals[Math.max(0, cutoff + 1 - width)];
}
