import { knownHours, seriesOf, type Table } from '../table/table.ts';
import { WEEK_HOURS } from '../week.ts';

/** The first week has no weekly profile, and the first day no history at all, so they are left out where they can be. */
export function trainingHours(table: Table, trainTo: number): number[] {
  const known = knownHours(table, { from: 0, to: trainTo });
  return known.slice([WEEK_HOURS, 24].find((warmUp) => known.length >= 2.5 * warmUp) ?? 0);
}

/** Keeps the hours in which the district's own count is known. */
export function ownHours(table: Table, district: number, hours: number[]): number[] {
  const own = seriesOf(table, district);
  return hours.filter((hour) => !Number.isNaN(own[hour]));
}
