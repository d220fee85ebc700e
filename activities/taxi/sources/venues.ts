import { defineFormat, distanceKm, type Point, type Span } from 'headrace/pipeline';

export interface Venue {
  name: string;
  place?: Point;
  /** Ascending: each hour in which an event is on, once per event. */
  hours: Int32Array;
}

export const VENUES = defineFormat<Venue[]>('taxi-venues', 1);

/** A feature for an offset of +2 counts the events that were on two hours earlier. */
export const EVENT_OFFSETS = [-3, -2, -1, 0, 1, 2, 3];

const REACH_KM = 2;
const MOST_SLOTS = 4;

/**
 * The venues that a district has features for, by name: those in reach, the nearest and busiest first. The last slot
 * pools the rest, so thousands of venues cost no more columns than four. A venue with no event before `trainTo` could
 * teach nothing.
 */
export function slotVenues(centre: Point | undefined, venues: Venue[], training: Span): string[][] {
  const ranked = venues
    .map(({ name, place, hours }) => {
      const km = centre && place ? distanceKm(centre, place) : 0;
      const events = km > REACH_KM ? 0 : hours.filter((hour) => hour >= training.from && hour < training.to).length;
      return { name, weight: events * Math.exp(-2 * km) };
    })
    .filter(({ weight }) => weight > 0)
    .sort((a, b) => b.weight - a.weight)
    .map(({ name }) => name);
  const rest = ranked.slice(MOST_SLOTS - 1);
  return [...ranked.slice(0, MOST_SLOTS - 1).map((name) => [name]), ...(rest.length > 0 ? [rest] : [])];
}

export function slotName(venues: string[]): string {
  return venues.length === 1 ? venues[0] : 'other venues nearby';
}
