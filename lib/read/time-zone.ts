import { InputError } from '../errors.ts';
import { quote } from './columns.ts';

const QUARTER_HOUR = 900_000;

/** A function from an instant to the zone's wall clock, both in milliseconds since 1970. */
export function wallClockIn(timeZone: string): (instant: number) => number {
  let format: Intl.DateTimeFormat;
  try {
    format = new Intl.DateTimeFormat('en-US', { timeZone, timeZoneName: 'longOffset' });
  } catch {
    throw new InputError(`${quote(timeZone)} is not a time zone. Give a name such as America/New_York.`);
  }
  // Intl is slow, and clocks change on the quarter hour.
  const offsets = new Map<number, number>();
  return (instant) => {
    const quarter = Math.floor(instant / QUARTER_HOUR);
    let offset = offsets.get(quarter);
    if (offset === undefined) {
      const [, sign, hours = 0, minutes = 0] = /GMT([-+−])(\d\d):(\d\d)/.exec(format.format(instant)) ?? [];
      offset = (sign === '+' ? 1 : -1) * (Number(hours) * 60 + Number(minutes)) * 60_000;
      if (offsets.size > 1e6) offsets.clear();
      offsets.set(quarter, offset);
    }
    return instant + offset;
  };
}

/** The instant at which a zone's clocks show a time, both in milliseconds. A skipped time maps to just after the gap. */
export function instantIn(timeZone: string, wall: number): number {
  const clock = wallClockIn(timeZone);
  const [before, after] = [-1, 1].map((side) => wall - (clock(wall + side * 86_400_000) - (wall + side * 86_400_000)));
  return clock(before) !== wall && clock(after) === wall ? after : before;
}

export function isTimeZone(name: string): boolean {
  try {
    return Boolean(new Intl.DateTimeFormat('en-US', { timeZone: name }));
  } catch {
    return false;
  }
}
