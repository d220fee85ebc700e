import { DAY_MINUTES } from '../sources/readings.ts';
import type { Place } from './place.ts';

/**
 * Kernel means of recent departures from normal, from the local and brief to the wide and lasting. Weather forgets
 * its past exponentially, so that is the kernel over time. `prior` is a weight on zero, which shrinks a thin mean.
 */
export const SCALES = [
  { km: 30, hours: 2, prior: 0.02 },
  { km: 100, hours: 10, prior: 0.05 },
  { km: 250, hours: 30, prior: 0.3 },
  { km: 600, hours: 30, prior: 0.5 },
  { km: 400, hours: 120, prior: 1 },
  { km: 1000, hours: 500, prior: 4 },
];

/** Departures older than this before the last reading are left out, as their weight is spent. */
export const MEMORY_DAYS = 60;

/** Each site's departures from normal, summed with decay at each scale, as they stood when the last day ended. */
export class Anomalies {
  /** Per scale, per site. */
  private readonly weights: Float64Array[];
  private readonly totals: Float64Array[];
  /** The day after the last that was added. */
  private today = Number.NEGATIVE_INFINITY;

  constructor(sites: number) {
    this.weights = SCALES.map(() => new Float64Array(sites));
    this.totals = SCALES.map(() => new Float64Array(sites));
  }

  add(day: number, site: Int32Array, minute: Int32Array, departures: Float64Array): void {
    for (const [scale, { hours }] of SCALES.entries()) {
      const [weights, totals] = [this.weights[scale], this.totals[scale]];
      const decay = Math.exp(((this.today - day - 1) * 24) / hours);
      for (let index = 0; index < weights.length; index++) {
        weights[index] *= decay;
        totals[index] *= decay;
      }
      for (let at = 0; at < site.length; at++) {
        const weight = Math.exp((minute[at] - (day + 1) * DAY_MINUTES) / 60 / hours);
        weights[site[at]] += weight;
        totals[site[at]] += weight * departures[at];
      }
    }
    this.today = day + 1;
  }

  /** How much of an anomaly is left on a day: all on the day after the last reading, then less by e every four days. */
  persistence(day: number): number {
    return Math.exp(-Math.max(0, day - this.today) / 4);
  }

  /** Per scale. */
  meansAt(place: Place): number[] {
    return SCALES.map(({ km, prior }, scale) => {
      const [kernel, weights, totals] = [place.weights(km), this.weights[scale], this.totals[scale]];
      let weight = prior;
      let total = 0;
      for (let site = 0; site < kernel.length; site++) {
        weight += kernel[site] * weights[site];
        total += kernel[site] * totals[site];
      }
      return total / weight;
    });
  }
}
