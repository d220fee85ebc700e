import { calendar } from 'headrace/pipeline';
import { DAY_MINUTES, type Readings } from '../sources/readings.ts';
import { Sums, timeKernel } from './fold.ts';
import type { Place } from './place.ts';
import { around, daysApart, gaussian, type Widths } from './widths.ts';

/** Running totals by site, by day and by time. A sum of kernels needs no more, as each term sees one of them alone. */
export class Totals {
  private readonly bySite: Sums;
  private readonly byMinute = new Sums(DAY_MINUTES);
  /** months × hours */
  private readonly byMonthAndHour = new Sums(12 * 24);
  private readonly byDay: { day: number; count: number; total: number }[] = [];

  constructor(sites: number) {
    this.bySite = new Sums(sites);
  }

  add(day: number, { site, minute, value }: Readings): void {
    const month = calendar.monthOf(day) * 24;
    let total = 0;
    for (let at = 0; at < site.length; at++) {
      const time = minute[at] - day * DAY_MINUTES;
      this.bySite.add(site[at], 1, value[at]);
      this.byMinute.add(time, 1, value[at]);
      this.byMonthAndHour.add(month + Math.floor(time / 60), 1, value[at]);
      total += value[at];
    }
    this.byDay.push({ day, count: site.length, total });
  }

  /** The mean for that month and hour; else for the month's nearest hour that has one; else for the nearest month's. */
  baseline(day: number, minute: number): number {
    const { keys, weight, total } = this.byMonthAndHour;
    const [month, hour] = [calendar.monthOf(day), Math.floor(minute / 60)];
    const distance = (key: number): number =>
      24 * around(Math.floor(key / 24) - month, 12) + around((key % 24) - hour, 24);
    const own = month * 24 + hour;
    const key = weight[own] > 0 ? own : keys.reduce((best, next) => (distance(next) < distance(best) ? next : best));
    return total[key] / weight[key];
  }

  /** The mean under the sum of the three kernels. */
  sum(place: Place, day: number, minute: number, widths: Widths): number {
    const [byDistance, byTime] = [place.weights(widths.km), timeKernel(widths.hours)];
    let weight = 0;
    let total = 0;
    for (const site of this.bySite.keys) {
      weight += byDistance[site] * this.bySite.weight[site];
      total += byDistance[site] * this.bySite.total[site];
    }
    for (const time of this.byMinute.keys) {
      weight += byTime[Math.abs(time - minute)] * this.byMinute.weight[time];
      total += byTime[Math.abs(time - minute)] * this.byMinute.total[time];
    }
    for (let index = this.byDay.length - 1; index >= 0; index--) {
      const earlier = this.byDay[index];
      const kernel = gaussian(daysApart(day, earlier.day, widths), widths.days);
      if (kernel < 1e-20 && !widths.wrap) break;
      weight += kernel * earlier.count;
      total += kernel * earlier.total;
    }
    return weight > 0 ? total / weight : this.baseline(day, minute);
  }
}
