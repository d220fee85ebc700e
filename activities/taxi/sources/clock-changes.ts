import { calendar, type Span } from 'headrace/pipeline';

/** The wall-clock hours in a span that a clock change skips or repeats, in whole or in part. */
export function clockChangeHours(timeZone: string, { from, to }: Span): Set<number> {
  const wallClock = calendar.wallClockIn(timeZone);
  const offsetAt = (hour: number): number => wallClock(hour * calendar.HOUR_MS) / calendar.HOUR_MS - hour;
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
