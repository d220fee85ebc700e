/** Each kernel is exp(−(d / width)²). */
export interface Widths {
  km: number;
  days: number;
  hours: number;
  /** Whether the sum's and the product's date kernel wraps around the year, as the seasonal one always does. */
  wrap?: boolean;
}

export const YEAR_DAYS = 365.25;

/** A kernel is cut off this many widths out, where it has fallen to 10⁻⁸. */
export const REACH = 4.3;

/** Below this total weight, what was cut off or lost to rounding may matter, and the exact sum is taken instead. */
export const FAINT = 1e-4;

export const gaussian = (distance: number, width: number): number => Math.exp(-((distance / width) ** 2));

/** The shorter way round a circle. */
export function around(distance: number, period: number): number {
  const rest = Math.abs(distance) % period;
  return Math.min(rest, period - rest);
}

export const daysApart = (a: number, b: number, { wrap }: Widths): number => (wrap ? around(a - b, YEAR_DAYS) : a - b);

export const hoursApart = (a: number, b: number): number => around(a - b, 1440) / 60;

/** A weighted mean whose weights are given as logs, so that it is never 0 ÷ 0, however small they all are. */
export class LogMean {
  /** The largest log weight so far. Sums are kept relative to it. */
  top = Number.NEGATIVE_INFINITY;
  private weight = 0;
  private total = 0;
  private second = 0;

  /** `second` is another quantity, averaged with the same weights. */
  add(logWeight: number, count: number, sum: number, second = 0): void {
    if (logWeight < this.top - 2 * REACH ** 2) return;
    if (logWeight > this.top) {
      const shrink = Math.exp(this.top - logWeight);
      this.weight *= shrink;
      this.total *= shrink;
      this.second *= shrink;
      this.top = logWeight;
    }
    const weight = Math.exp(logWeight - this.top);
    this.weight += weight * count;
    this.total += weight * sum;
    this.second += weight * second;
  }

  get means(): [first: number, second: number] {
    return [this.total / this.weight, this.second / this.weight];
  }
}
