import { defineFormat, type Point, type Span } from 'headrace/pipeline';
import type { Placing } from '../sources/counts.ts';
import type { Venue } from '../sources/venues.ts';
import type { Weather } from '../sources/weather-days.ts';
import { WEEK_HOURS } from '../week.ts';

export interface District {
  id: string;
  name: string;
  centre?: Point;
  neighbours: string[];
  /** The venues behind each slot of its event features. */
  venues: string[][];
}

/** All that training decided about the features. Prediction builds its table from the same one. */
export interface Layout {
  placing: Placing;
  districts: District[];
  horizon: number;
  country: string;
  hasDropoffs: boolean;
  /** An hour, for a district to be modelled. Default: 1. */
  minPickups?: number;
  weather?: {
    isForecast: boolean;
    /** Per element, over the training period. They stand in where no station has a value. */
    means: number[];
  };
}

/** Counts by hour. NaN is an hour that no input covers, or that a clock change skips or repeats. */
export interface Flow {
  /** districts × hours. One district alone may be unknown too: its count was unreadable, or its series had stopped. */
  own: Float32Array;
  /** districts × hours */
  neighbours: Float32Array;
  /** Every place, modelled or not. */
  city: Float32Array;
}

export interface Table {
  layout: Layout;
  /** The first hour. Everywhere else in this pipeline, hours count from it. */
  start: number;
  hours: number;
  pickups: Flow;
  dropoffs?: Flow;
  /** Days, which reach past the last hour. */
  holidays: number[];
  weather?: Weather;
  venues: Venue[];
  /** The districts that are busy in the last week, but have no model. */
  newcomers?: string[];
}

export const TABLE = defineFormat<Table>('taxi-table', 2, { 1: (knownForAllOrNone) => knownForAllOrNone });

export function emptyFlow(districts: number, hours: number): Flow {
  const unknown = (length: number): Float32Array => new Float32Array(length).fill(Number.NaN);
  return { own: unknown(districts * hours), neighbours: unknown(districts * hours), city: unknown(hours) };
}

/** The hours of a span whose counts are known: the only ones that are trained on or scored. */
export function knownHours({ pickups }: Table, { from, to }: Span): number[] {
  const hours: number[] = [];
  for (let hour = from; hour < to; hour++) if (!Number.isNaN(pickups.city[hour])) hours.push(hour);
  return hours;
}

/** districts × the given hours, NaN where unknown. */
export function actualPickups(
  table: Table,
  hours: number[],
  districts = [...table.layout.districts.keys()],
): Float64Array {
  const actual = new Float64Array(districts.length * hours.length);
  for (const [position, district] of districts.entries()) {
    const { own } = table.pickups;
    for (let at = 0; at < hours.length; at++)
      actual[position * hours.length + at] = own[district * table.hours + hours[at]];
  }
  return actual;
}

/** A district's count in the same hour of the latest week that has it; else of the latest day; else its latest count. */
export function latestLike(own: Float32Array, hour: number, horizon = 1): number | undefined {
  for (const step of [WEEK_HOURS, 24, 1]) {
    for (let earlier = hour - step * Math.ceil(horizon / step); earlier >= 0; earlier -= step)
      if (earlier < own.length && !Number.isNaN(own[earlier])) return own[earlier];
  }
  return undefined;
}

export function seriesOf({ pickups, hours }: Pick<Table, 'pickups' | 'hours'>, district: number): Float32Array {
  return pickups.own.subarray(district * hours, (district + 1) * hours);
}
