import type { Cleaned } from '../clean.ts';
import type { Layout } from './table.ts';

/** What a run takes where no flag says otherwise. */
export const NEW_YORK = { timeZone: 'America/New_York', country: 'US' };
const CITY = { west: -74.6, south: 40.3, east: -73.3, north: 41.3 };

/** By the districts' places where they have any, or else by the column names of New York's own files. */
export function isInNewYork(districts: Layout['districts'], cleaned: Cleaned[]): boolean {
  const centres = districts.flatMap(({ centre }) => (centre ? [centre] : []));
  if (centres.length === 0) return cleaned.every(({ hasTlcColumns, unusable }) => hasTlcColumns || unusable);
  const inside = centres.filter(
    ({ lon, lat }) => lon > CITY.west && lon < CITY.east && lat > CITY.south && lat < CITY.north,
  );
  return 2 * inside.length > centres.length;
}

/** The warning for data that does not show itself to be New York's. */
export function describeAssumptions({
  timeZone,
  country,
}: {
  timeZone?: string;
  country?: string;
}): string | undefined {
  const assumed = [
    ...(timeZone ? [] : [{ what: `the clock changes of ${NEW_YORK.timeZone}`, flag: '--time-zone' }]),
    ...(country ? [] : [{ what: `${NEW_YORK.country} holidays`, flag: '--country' }]),
  ];
  if (assumed.length === 0) return undefined;
  const [what, flags] = [assumed.map((own) => own.what).join(' and '), assumed.map((own) => own.flag).join(' and ')];
  return `Nothing shows that this data is New York's, but ${what} were assumed. Train with ${flags} for the place's own.`;
}
