import { DAY_MINUTES } from '../sources/readings.ts';
import { gaussian, hoursApart } from './widths.ts';

/** Weighted sums under integer keys. Clearing and walking it cost only as much as the keys in use. */
export class Sums {
  weight: Float64Array;
  total: Float64Array;
  keys: number[] = [];

  constructor(size: number) {
    this.weight = new Float64Array(size);
    this.total = new Float64Array(size);
  }

  add(key: number, weight: number, total: number): void {
    if (weight === 0) return;
    if (this.weight[key] === 0) this.keys.push(key);
    this.weight[key] += weight;
    this.total[key] += total;
  }

  /** Lists the keys in use, after a hot loop has added to the arrays directly. */
  index(): this {
    const { weight, keys } = this;
    for (let key = 0; key < weight.length; key++) if (weight[key] > 0) keys.push(key);
    return this;
  }

  /** Empties it, and makes room for `size` keys. */
  reset(size: number): this {
    for (const key of this.keys) this.weight[key] = this.total[key] = 0;
    this.keys = [];
    if (size > this.weight.length) [this.weight, this.total] = [new Float64Array(2 * size), new Float64Array(2 * size)];
    return this;
  }
}

/** Numbers each pair of a site and a minute of the day that has a reading. Networks read at few times, so they are few. */
export class Series {
  readonly site: number[] = [];
  readonly minute: number[] = [];
  /** sites × minutes of the day: the series' number plus one. */
  private readonly numbers: Int32Array;

  constructor(sites: number) {
    this.numbers = new Int32Array(sites * DAY_MINUTES);
  }

  numberOf(site: number, minute: number): number {
    const key = site * DAY_MINUTES + minute;
    if (this.numbers[key] === 0) {
      this.numbers[key] = this.site.push(site);
      this.minute.push(minute);
    }
    return this.numbers[key] - 1;
  }
}

const timeKernels = new Map<number, Float64Array>();

/** The time-of-day kernel, by the minutes between two times. */
export function timeKernel(widthHours: number): Float64Array {
  const kernel =
    timeKernels.get(widthHours) ??
    Float64Array.from({ length: DAY_MINUTES }, (_, apart) => gaussian(hoursApart(apart, 0), widthHours));
  timeKernels.set(widthHours, kernel);
  return kernel;
}

// A product of kernels is summed one factor at a time, which is what makes it fast: over dates once a day, giving sums
// by series; over times of day once for each time, giving sums by site; and over sites once for each place.

export function foldTimes(bySeries: Sums, series: Series, minute: number, widthHours: number, bySite: Sums): Sums {
  const kernel = timeKernel(widthHours);
  const { weight: weights, total: totals } = bySite.reset(0);
  const [{ site, minute: minutes }, { keys, weight, total }] = [series, bySeries];
  for (let index = 0; index < keys.length; index++) {
    const key = keys[index];
    const share = kernel[Math.abs(minutes[key] - minute)];
    weights[site[key]] += share * weight[key];
    totals[site[key]] += share * total[key];
  }
  return bySite.index();
}

/** The total weight, and the weighted means of the temperature and of the sites' elevations. */
export function foldSites(
  bySite: Sums,
  kernel: Float64Array,
  elevations: Float64Array,
): [weight: number, mean: number, elevation: number] {
  const { keys, weight: weights, total: totals } = bySite;
  let weight = 0;
  let total = 0;
  let height = 0;
  for (let index = 0; index < keys.length; index++) {
    const site = keys[index];
    const share = kernel[site] * weights[site];
    weight += share;
    total += kernel[site] * totals[site];
    height += share * elevations[site];
  }
  return [weight, total / weight, height / weight];
}
