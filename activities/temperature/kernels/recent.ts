import { DAY_MINUTES, type Readings } from '../sources/readings.ts';
import type { Series, Sums } from './fold.ts';
import type { Place } from './place.ts';
import { daysApart, hoursApart, LogMean, REACH, type Widths } from './widths.ts';

/** Beyond the date kernel's reach, this many readings are kept for places whose nearest ones are old. */
const MOST_KEPT = 2_000_000;

/** The latest readings as they are, for the product kernel. Where its date wraps, they are all kept. */
export class Recent {
  private readonly series: Series;
  private readonly widths: Widths;
  private readonly days: { day: number; readings: Readings }[] = [];
  private rows = 0;

  constructor(series: Series, widths: Widths) {
    this.series = series;
    this.widths = widths;
  }

  add(day: number, readings: Readings): void {
    this.days.push({ day, readings });
    this.rows += readings.site.length;
    while (!this.widths.wrap && this.rows > MOST_KEPT && day - this.days[0].day > 2 * REACH * this.widths.days) {
      this.rows -= this.days.shift()?.readings.site.length ?? 0;
    }
  }

  /** Sums by series, weighted by the date kernel. They are scaled so that the latest day has a weight of 1. */
  foldDates(target: number, bySeries: Sums): Sums {
    const { days, widths } = this;
    const exponent = (day: number): number => (daysApart(target, day, widths) / widths.days) ** 2;
    const least = widths.wrap ? 0 : exponent(days.at(-1)?.day ?? target);
    const isNear = ({ day }: { day: number }): boolean => exponent(day) - least <= REACH ** 2;
    const near = widths.wrap ? days.filter(isNear) : days.slice(days.findLastIndex((day) => !isNear(day)) + 1);
    const keys = near.map(({ day, readings: { site, minute } }) =>
      site.map((own, at) => this.series.numberOf(own, minute[at] - day * DAY_MINUTES)),
    );
    bySeries.reset(this.series.site.length);
    for (const [index, { day, readings }] of near.entries()) {
      const kernel = Math.exp(least - exponent(day));
      for (let at = 0; at < keys[index].length; at++)
        bySeries.add(keys[index][at], kernel, kernel * readings.value[at]);
    }
    return bySeries;
  }

  /** In log space, going back until no earlier day could matter. */
  exactly(place: Place, target: number, time: number): number {
    const { widths } = this;
    const mean = new LogMean();
    const nearest = (place.km.reduce((a, b) => Math.min(a, b)) / widths.km) ** 2;
    for (let index = this.days.length - 1; index >= 0; index--) {
      const { site, minute, value } = this.days[index].readings;
      const byDate = (daysApart(target, this.days[index].day, widths) / widths.days) ** 2;
      if (!widths.wrap && -byDate - nearest < mean.top - 2 * REACH ** 2) break;
      for (let at = 0; at < site.length; at++) {
        mean.add(
          -byDate - (place.km[site[at]] / widths.km) ** 2 - (hoursApart(minute[at], time) / widths.hours) ** 2,
          1,
          value[at],
        );
      }
    }
    return mean.means[0];
  }
}
