// The rows that the boosted model learns from: steps ahead of origins that are drawn from all series.
import { createMatrix, createRandom, type Matrix, stackRows } from 'headrace/ml';
import type { Series } from '../panel.ts';
import type { Calendar } from './calendar.ts';
import { type Layout, layoutOf, Origin } from './features.ts';
import { fillGaps } from './history.ts';
import type { Setup } from './setup.ts';

export interface Examples {
  x: Matrix;
  /** The actual value's distance from the first guess, in the origin's unit. */
  y: number[];
  aheads: number[];
  isIntermittent: boolean[];
  /** The number of values that the rows were drawn from. */
  cells: number;
}

/** A target further from its guess than this is an outlier, and is cut to it. */
const FURTHEST = 20;
const STEPS_PER_ORIGIN = 6;
/** The most origins times the steps of the longest short season, unless that leaves fewer origins than the fewest. */
const ORIGIN_BUDGET = 10_000_000;
const FEWEST_ORIGINS = 3000;
/** How many rows are drawn. Only data of millions of values gets more than the usual number. */
const ROWS = { usual: 120_000, most: 300_000 };

export class ExampleSample {
  private readonly layout: Layout;
  private readonly calendar: Calendar;
  private readonly seed: number;
  private readonly perOrigin: number;
  /** The share of all possible origins that are drawn. */
  private readonly share: number;
  private readonly drawn: Examples;

  /** `cells` is about how many values the series will have in all. */
  constructor(setup: Setup, calendar: Calendar, cells: number, seed: number) {
    [this.layout, this.calendar, this.seed] = [layoutOf(setup), calendar, seed];
    const rows = Math.max(ROWS.usual, Math.min(cells / 10, ROWS.most));
    // An origin costs in proportion to the longest season, so minute data has fewer, with more steps from each.
    const affordable = Math.max(FEWEST_ORIGINS, ORIGIN_BUDGET / Math.max(1, ...setup.seasons.short));
    this.perOrigin = Math.min(setup.horizon, Math.max(STEPS_PER_ORIGIN, Math.floor(rows / affordable)));
    this.share = Math.min(1, Math.min(affordable, rows / this.perOrigin) / cells);
    const x = createMatrix(Math.ceil(1.1 * this.share * cells + 100) * this.perOrigin, this.layout.columns);
    this.drawn = { x, y: [], aheads: [], isIntermittent: [], cells: 0 };
  }

  add(series: Series): void {
    const { values } = series;
    const { share, drawn, perOrigin } = this;
    const { horizon, season } = this.layout.setup;
    const random = createRandom(this.seed, 'origins', series.id);
    const tilt = 0.6 * Math.min(1, 1 / share - 1);
    let filled: Float64Array | undefined;
    drawn.cells += values.length;
    for (let end = 2; end < values.length; end++) {
      // Later origins are drawn more often. A gap just before one would have been filled from the values after it.
      if (random() > share * (1 + tilt * ((2 * end) / values.length - 1)) || Number.isNaN(values[end - 1])) continue;
      filled ??= fillGaps(values, season);
      const origin = new Origin(series, filled.subarray(0, end), this.layout, this.calendar, horizon);
      if (!(origin.scale > 0)) continue;
      const offset = random();
      for (let pick = 0; pick < perOrigin; pick++) {
        const ahead = Math.floor(((pick + offset) * horizon) / perOrigin);
        if (!Number.isFinite(values[end + ahead])) continue;
        if (drawn.y.length === drawn.x.rows)
          drawn.x = stackRows([drawn.x, createMatrix(drawn.x.rows, drawn.x.columns)]);
        const guess = origin.write(ahead, drawn.x.values.subarray(drawn.y.length * drawn.x.columns));
        drawn.y.push(Math.max(-FURTHEST, Math.min(FURTHEST, (values[end + ahead] - guess) / origin.scale)));
        drawn.aheads.push(ahead);
        drawn.isIntermittent.push(origin.isIntermittent);
      }
    }
  }

  examples(): Examples {
    const { x, y } = this.drawn;
    return { ...this.drawn, x: { ...x, rows: y.length, values: x.values.subarray(0, y.length * x.columns) } };
  }
}
