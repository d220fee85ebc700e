import type { Grid } from '../grid.ts';
import type { KnownColumn } from '../panel.ts';

/** Periods in steps, ascending. */
export interface Seasons {
  /** Up to two that repeat often enough to be followed as they change, such as the day and the week. */
  short: number[];
  /** Those of which a history holds only a few, such as the year of daily or weekly values. */
  long: number[];
}

/** What is settled before any model is fitted. A version keeps it. */
export interface Setup {
  grid: Grid;
  known: KnownColumn[];
  horizon: number;
  seasons: Seasons;
  /** The period that the baseline repeats, and that MASE is scaled by. */
  season: number;
  /** Whether the data spans enough years for the day of the year to mean anything. */
  hasYears: boolean;
  /** Whose public holidays count. */
  country?: string;
}

/** How many of a series' last values the models look at. */
export function windowOf({ seasons, horizon }: Setup): number {
  return Math.max(240, 4 * horizon, 10 * Math.max(0, ...seasons.short), 5 * Math.max(0, ...seasons.long));
}

/** Steps ahead, counted from 0, fall into bands that grow longer: 0, 1, 2 to 3, 4 to 5, 6 to 9, 10 to 15 and so on. */
export function bandOf(ahead: number): number {
  return Math.floor(Math.log(ahead + 1) / Math.log(1.6));
}
