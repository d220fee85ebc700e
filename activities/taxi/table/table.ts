import type { Point, Span } from 'headrace/pipeline';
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

/** A district's counts by hour. NaN is an hour that no input covers, or that a clock change skips or repeats. */
export interface Flow {
  /** It may be unknown in other hours too: its count was unreadable, or its series had stopped. */
  own: Float32Array;
  /** Absent where no district has neighbours. */
  neighbours?: Float32Array;
}

/** One district's part of a table. */
export interface Series {
  /** An index into `Layout.districts`. */
  district: number;
  pickups: Flow;
  dropoffs?: Flow;
}

/** The part of a table that all districts share. */
export interface Outline {
  layout: Layout;
  /** The first hour. Everywhere else in this pipeline, hours count from it. */
  start: number;
  hours: number;
  /** Counts by hour in every place, modelled or not. */
  city: {
    pickups: Float32Array;
    dropoffs?: Float32Array;
    /** What `levelCity` gives, where it has been worked out. */
    levelled?: Float32Array;
  };
  /** Days, which reach past the last hour. */
  holidays: number[];
  weather?: Weather;
  venues: Venue[];
  /** The districts that are busy in the last week, but have no model. */
  newcomers?: string[];
}

/** A table is read a district at a time, so that it is never in memory as a whole. */
export interface Table extends Outline {
  /** The series of these districts, in order. */
  read(districts: Span): AsyncGenerator<Series>;
}

export function allDistricts({ layout }: Pick<Outline, 'layout'>): Span {
  return { from: 0, to: layout.districts.length };
}

/** Cuts a span into the fewest pieces of at most `most`, and at least one, as nearly equal as they can be. */
export function cutSpan({ from, to }: Span, most: number): Span[] {
  const pieces = Math.ceil((to - from) / Math.max(1, Math.floor(most)));
  const edge = (piece: number): number => from + Math.floor((piece * (to - from)) / pieces);
  return Array.from({ length: pieces }, (_, piece) => ({ from: edge(piece), to: edge(piece + 1) }));
}

export function hasNeighbours({ districts }: Layout): boolean {
  return districts.some(({ neighbours }) => neighbours.length > 0);
}

export function unknownCounts(hours: number): Float32Array {
  return new Float32Array(hours).fill(Number.NaN);
}

/** The hours of a span whose counts are known: the only ones that are trained on or scored. */
export function knownHours({ city }: Outline, { from, to }: Span): Int32Array {
  const hours: number[] = [];
  for (let hour = from; hour < to; hour++) if (!Number.isNaN(city.pickups[hour])) hours.push(hour);
  return new Int32Array(hours);
}

/** A district's count in the same hour of the latest week that has it; else of the latest day; else its latest count. */
export function latestLike(own: Float32Array, hour: number, horizon = 1): number | undefined {
  for (const step of [WEEK_HOURS, 24, 1]) {
    for (let earlier = hour - step * Math.ceil(horizon / step); earlier >= 0; earlier -= step)
      if (earlier < own.length && !Number.isNaN(own[earlier])) return own[earlier];
  }
  return undefined;
}

/** The city's pickups, with a stand-in for each unknown district, so that the others do not see demand fall. */
export async function levelCity(table: Table): Promise<Float32Array> {
  if (table.city.levelled) return table.city.levelled;
  const city = table.city.pickups.slice();
  for await (const { pickups } of table.read(allDistricts(table))) addStandIns(city, pickups.own);
  return city;
}

function addStandIns(city: Float32Array, known: Float32Array): void {
  let own = known;
  for (let hour = own.findIndex((count) => count >= 0); hour >= 0 && hour < own.length; hour++) {
    if (!Number.isNaN(own[hour]) || Number.isNaN(city[hour])) continue;
    if (own === known) own = known.slice();
    own[hour] = latestLike(own, hour) ?? 0;
    city[hour] += own[hour];
  }
}
