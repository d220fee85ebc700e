import { calendar } from 'headrace/pipeline';
import { modulo, wallOf } from '../grid.ts';
import type { Series } from '../panel.ts';
import type { Setup } from './setup.ts';

export const CALENDAR_COLUMNS = 7;
const HOLIDAY_COLUMN = 4;
/** Days further than this from a holiday are all alike. */
const NEAR_DAYS = 4;

/** The calendar features of the grid's steps. One that says nothing at this step, as the hour of a day does, is NaN. */
export class Calendar {
  private readonly setup: Setup;
  private readonly holidays = new Set<number>();
  private readonly rows = new Map<number, Float32Array>();

  constructor(setup: Setup) {
    this.setup = setup;
  }

  /** Loads the holidays that these series and their forecasts need. */
  async cover(all: Series[]): Promise<void> {
    const { country, grid, horizon } = this.setup;
    if (!country || all.length === 0) return;
    const dayAt = (index: number): number => Math.floor(wallOf(grid, index) / calendar.DAY_MS);
    const from = Math.min(...all.map(({ start }) => start));
    const to = Math.max(...all.map(({ start, values }) => start + values.length)) + horizon + 1;
    const days = { from: dayAt(from) - NEAR_DAYS, to: dayAt(to) + NEAR_DAYS };
    for (const day of await calendar.holidaysIn(country, days)) this.holidays.add(day);
    this.rows.clear();
  }

  /** The number of holidays in a step. */
  holidaysAt(index: number): number {
    return this.holidays.size > 0 ? this.at(index)[HOLIDAY_COLUMN] : 0;
  }

  /** The time of day, the weekday, the day of the month and of the year, the holidays, and the days to and since one. */
  at(index: number): Float32Array {
    let row = this.rows.get(index);
    if (!row) {
      row = this.describe(index);
      this.rows.set(index, row);
    }
    return row;
  }

  private describe(index: number): Float32Array {
    const { grid, season, hasYears } = this.setup;
    const row = new Float32Array(CALENDAR_COLUMNS).fill(Number.NaN);
    if (grid.unit === 'number') return row.fill(modulo(index, season), 0, 1);
    const wall = wallOf(grid, index);
    const day = Math.floor(wall / calendar.DAY_MS);
    const isFine = grid.unit === 'minute' || (grid.unit === 'day' && grid.count < 7);
    const days = isFine ? 1 : Math.round((wallOf(grid, index + 1) - wall) / calendar.DAY_MS);
    const holidays = Array.from({ length: days }, (_, at) => day + at).filter((one) => this.holidays.has(one));
    const distance = (direction: number): number => {
      let away = 1;
      while (away < NEAR_DAYS && !this.holidays.has(day + direction * away)) away++;
      return away;
    };
    row.set([
      wall / calendar.DAY_MS - day,
      isFine ? calendar.dayOfWeek(day) : Number.NaN,
      grid.unit === 'day' && hasYears ? new Date(wall).getUTCDate() : Number.NaN,
      hasYears ? calendar.dayOfYear(day) : Number.NaN,
      holidays.length,
      isFine ? distance(1) : Number.NaN,
      isFine ? distance(-1) : Number.NaN,
    ]);
    return row;
  }
}
