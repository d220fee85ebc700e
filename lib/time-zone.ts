// Instants and wall clocks are both in milliseconds since 1970. A zone is a name, or an offset such as `UTC+1`.
import { createRequire } from 'node:module';
import type { Zone } from 'luxon';
import { InputError } from './errors.ts';
import { onFirstNeed } from './first-need.ts';
import { HOUR_MS, type Span } from './time.ts';
import { quote } from './wording.ts';

export type Shift = (time: number) => number;

/** Loaded on first need, which spares most commands its start. */
const luxon = onFirstNeed((): typeof import('luxon') => createRequire(import.meta.url)('luxon'));

const MINUTE = 60_000;
const QUARTER_HOUR = 15 * MINUTE;

/** Makes a function from an instant to what the zone's clocks show then, both in milliseconds since 1970. */
export function wallClockIn(timeZone: string): Shift {
  const zone = zoneNamed(timeZone);
  return byQuarterHour((instant) => zone.offset(instant));
}

/** Makes a fast `instantIn` for one zone. A time that comes twice is the first, and a skipped one follows the gap. */
export function instantsIn(timeZone: string): Shift {
  const [zone, { DateTime }] = [zoneNamed(timeZone), luxon()];
  return byQuarterHour((wall) => {
    const readings = DateTime.fromMillis(wall, { zone: 'utc' }).setZone(zone, { keepLocalTime: true });
    return (Math.min(...readings.getPossibleOffsets().map(Number)) - wall) / MINUTE;
  });
}

/** The instant at which a zone's clocks show a time. Both are in milliseconds since 1970. */
export function instantIn(timeZone: string, wall: number): number {
  return instantsIn(timeZone)(wall);
}

/** Makes a function from the zone's standard time, which has no summer time, to the instant. */
export function instantsInStandardTime(timeZone: string): Shift {
  const zone = zoneNamed(timeZone);
  const offsets = new Map<number, number>();
  return (wall) => {
    const year = new Date(wall).getUTCFullYear();
    if (!offsets.has(year)) offsets.set(year, Math.min(...[0, 6].map((month) => zone.offset(Date.UTC(year, month)))));
    return wall - (offsets.get(year) as number) * MINUTE;
  };
}

/** The wall-clock hours in a span of hours that a clock change skips or repeats, in whole or in part. */
export function clockChangeHours(timeZone: string, { from, to }: Span): Set<number> {
  const wallClock = wallClockIn(timeZone);
  const offsetAt = (hour: number): number => wallClock(hour * HOUR_MS) / HOUR_MS - hour;
  const hours = new Set<number>();
  for (let day = from - 24; day < to + 24; day += 24) {
    const [before, after] = [offsetAt(day), offsetAt(day + 24)];
    if (before === after) continue;
    let change = day;
    while (offsetAt(change) === before) change += 0.25;
    const [first, end] = [change + Math.min(before, after), change + Math.max(before, after)];
    for (let hour = Math.floor(first); hour < end; hour++) if (hour >= from && hour < to) hours.add(hour);
  }
  return hours;
}

function zoneNamed(name: string): Zone {
  const zone = luxon().Info.normalizeZone(name);
  if (zone.isValid) return zone;
  throw new InputError(`${quote(name)} is not a time zone. Give a name such as America/New_York.`);
}

/** Adds the minutes that `minutesAt` gives. Looking them up is slow, and clocks change on the quarter hour. */
function byQuarterHour(minutesAt: (time: number) => number): Shift {
  const known = new Map<number, number>();
  return (time) => {
    const quarter = Math.floor(time / QUARTER_HOUR);
    let minutes = known.get(quarter);
    if (minutes === undefined) {
      minutes = Math.trunc(minutesAt(quarter * QUARTER_HOUR));
      if (known.size > 1e6) known.clear();
      known.set(quarter, minutes);
    }
    return time + minutes * MINUTE;
  };
}
