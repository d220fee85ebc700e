import { WEEK_HOURS } from '../week.ts';
import type { Calendar } from './calendar.ts';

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

  /** A district's prior is the `city`'s profile, scaled to the district's share at that time of day. */
  constructor(known: Float32Array, calendar: Calendar, city?: Signal) {
    const { hours } = calendar;
    this.values = new Float32Array(hours).fill(Number.NaN);
    this.values.set(known);
    [this.profile, this.weekly, this.daily, this.weekend] = [0, 0, 0, 0].map(() => new Float64Array(hours));
    [this.seen, this.expected, this.filled] = [0, 0, 0].map(() => new Float64Array(hours + 1));
    this.findProfiles(calendar, city);
    for (let hour = 0; hour < hours; hour++) {
      const value = this.values[hour];
      const profile = this.profile[hour];
      const both = !Number.isNaN(value + profile);
      this.seen[hour + 1] = this.seen[hour] + (both ? value : 0);
      this.expected[hour + 1] = this.expected[hour] + (both ? profile : 0);
      this.filled[hour + 1] = this.filled[hour] + (Number.isNaN(value) ? profile || 0 : value);
    }
  }

  /** The total of the `width` hours up to `cutoff`. An unknown hour counts as its profile. */
  sum(cutoff: number, width: number): number {
    return stretch(this.filled, cutoff, width);
  }

  /** How those hours compare with their profile. `smoothing` trips on both sides keep small counts near 1. */
  ratio(cutoff: number, width: number, smoothing: number): number {
    return (stretch(this.seen, cutoff, width) + smoothing) / (stretch(this.expected, cutoff, width) + smoothing);
  }

  /** What is expected of an hour. Before it has a profile, the mean of the day up to the cutoff. */
  expect(hour: number, cutoff: number): number {
    const profile = this.profile[hour];
    return Number.isNaN(profile) ? this.sum(cutoff, 24) / Math.max(1, Math.min(24, cutoff + 1)) : profile;
  }

  private findProfiles({ hours, dayLag, holiday, weekend }: Calendar, city: Signal | undefined): void {
    const byWeek = new DecayedMeans(WEEK_HOURS, WEEK_DECAY);
    // Working days' 24 hours, then weekends'.
    const byDay = new DecayedMeans(48, DAY_DECAY);
    for (let hour = 0; hour < hours; hour++) {
      const [weekAgo, daysAgo] = [hour - WEEK_HOURS, hour - dayLag];
      const [weekSlot, daySlot] = [hour % WEEK_HOURS, hour % 24];
      if (weekAgo >= 0) byWeek.add(weekSlot, this.values[weekAgo], holiday[weekAgo] ? HOLIDAY_WEIGHT : 1);
      if (daysAgo >= 0) {
        const weight = holiday[daysAgo] ? HOLIDAY_WEIGHT : 1;
        byDay.add(daySlot, this.values[daysAgo], weight * (weekend[daysAgo] ? OTHER_KIND_WEIGHT : 1));
        byDay.add(daySlot + 24, this.values[daysAgo], weight * (weekend[daysAgo] ? 1 : OTHER_KIND_WEIGHT));
      }
      this.weekly[hour] = byWeek.mean(weekSlot);
      this.weekend[hour] = byDay.mean(daySlot + 24);
      const daily = weekend[hour] ? this.weekend[hour] : byDay.mean(daySlot);
      this.daily[hour] = daily;
      const prior = city ? (city.profile[hour] * daily) / (city.daily[hour] || Number.MIN_VALUE) : daily;
      const weight = priorWeeks(prior, !city);
      this.profile[hour] = (byWeek.sums[weekSlot] + weight * prior) / (byWeek.weights[weekSlot] + weight);
    }
  }
}

/** Weighted means in slots. An unknown value neither counts nor ages the others, so a profile outlasts a gap. */
class DecayedMeans {
  readonly sums: Float64Array;
  readonly weights: Float64Array;
  private readonly decay: number;

  constructor(slots: number, decay: number) {
    this.sums = new Float64Array(slots);
    this.weights = new Float64Array(slots);
    this.decay = decay;
  }

  add(slot: number, value: number, weight: number): void {
    if (Number.isNaN(value)) return;
    this.sums[slot] = this.decay * this.sums[slot] + weight * value;
    this.weights[slot] = this.decay * this.weights[slot] + weight;
  }

  mean(slot: number): number {
    return this.sums[slot] / this.weights[slot];
  }
}

function stretch(totals: Float64Array, cutoff: number, width: number): number {
  return totals[Math.max(0, cutoff + 1)] - totals[Math.max(0, cutoff + 1 - width)];
}
