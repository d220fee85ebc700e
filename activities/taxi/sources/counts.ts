import { lowerBound } from 'headrace/ml';
import { defineFormat, type Span } from 'headrace/pipeline';

/** Sparse counts, in order of hour. Two spellings of one zone id may give it two entries in an hour. */
export interface Tally {
  hour: Int32Array;
  /** An index into `Counts.districts`. */
  district: Int32Array;
  /** NaN where a row gave a count that could not be read. */
  count: Float32Array;
}

/** A district is a cell of 0.01°, a zone id, or the one place of a table that names none. */
export type Placing = 'grid' | 'zone' | 'single';

/**
 * One input table, cleaned, or a block of days from a large one. It holds nothing of the file but its trips, so equal
 * trips give an equal artifact.
 */
export interface Counts {
  placing: Placing;
  districts: string[];
  /** The hours that the whole table speaks for. Inside them no row means zero; outside, unknown. */
  spans: Span[];
  pickups: Tally;
  dropoffs?: Tally;
}

export const COUNTS = defineFormat<Counts>('taxi-counts', 3, {
  1: (allKnown) => allKnown,
  2: (older: { spans: number[][] }) => ({ ...older, spans: older.spans.map(([from, to]) => ({ from, to })) }),
});

/** From the first hour of ordered spans to their last. */
export function extentOf(spans: Span[]): Span {
  return { from: spans[0].from, to: spans[spans.length - 1].to };
}

/** The known pickups of each district, in the hours before `end`. */
export function pickupsByDistrict({ districts, pickups }: Counts, end = Number.POSITIVE_INFINITY): Float64Array {
  const sums = new Float64Array(districts.length);
  const entries = lowerBound(pickups.hour, end);
  for (let at = 0; at < entries; at++) sums[pickups.district[at]] += pickups.count[at] || 0;
  return sums;
}

export const SINGLE_PLACE = 'all';

/** From hundredths of a degree, as `40.76,-73.98`. */
export function cellId(north: number, east: number): string {
  return `${(north / 100).toFixed(2)},${(east / 100).toFixed(2)}`;
}

export function cellOf(id: string): [north: number, east: number] {
  return id.split(',').map((degrees) => Math.round(Number(degrees) * 100)) as [number, number];
}

/** Whole numbers first, by value; then the rest, by code point. */
export function byDistrictId(a: string, b: string): number {
  const rank = (id: string): number => (/^\d+$/.test(id) ? Number(id) : Number.MAX_VALUE);
  return rank(a) - rank(b) || (a < b ? -1 : Number(a > b));
}
