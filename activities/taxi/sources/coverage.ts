import { sum } from 'headrace/ml';
import { calendar, type Span } from 'headrace/pipeline';

/** A day with less than this share of a typical day's trips is thin. */
const THIN = 0.02;
/** This many days in a row with trips are real, however thin; this many with none are a gap. */
const WEEK = 7;
/** An empty stretch in which this many trips were due is taken to be absent from the file, not quiet. */
const DUE = 5;

/**
 * The hours that a file speaks for, judged by its own trips, since names lie and single rows carry dates years away.
 * `byHour` holds each hour that has rows, with how many trips.
 */
export function findCoverage(byHour: Map<number, number>): Span[] {
  const byDay = new Map<number, number>();
  for (const [hour, trips] of byHour) byDay.set(calendar.dayOf(hour), (byDay.get(calendar.dayOf(hour)) ?? 0) + trips);
  const tripsOf = (days: number[]): number => sum(days.map((day) => byDay.get(day) ?? 0));
  const days = [...byDay.keys()].sort((a, b) => a - b);
  const typical = typicalDay([...byDay.values()]);

  const real = clusters(days, 1).flatMap((run) => {
    const full = run.filter((day) => tripsOf([day]) >= THIN * typical);
    if (full.length === 0) return run.length >= WEEK ? run : [];
    const [before, after] = [run.filter((day) => day < full[0]), run.filter((day) => day > full[full.length - 1])];
    return [...(before.length >= WEEK ? before : []), ...full, ...(after.length >= WEEK ? after : [])];
  });
  const groups = clusters(real, WEEK);
  const largest = Math.max(...groups.map(tripsOf));
  const kept = groups.filter((group) => group.length >= 3 || tripsOf(group) >= 0.05 * largest);

  const usual = usualHours(byHour, new Set(kept.flat()));
  return kept.map((group) => ({
    from: edge(group[0] * 24, -1, byHour, usual),
    to: edge(group[group.length - 1] * 24 + 23, 1, byHour, usual) + 1,
  }));
}

/** The size of the day that the middle trip falls on, which many near-empty days do not pull down. */
function typicalDay(sizes: number[]): number {
  let left = sum(sizes) / 2;
  for (const size of sizes.sort((a, b) => a - b)) {
    left -= size;
    if (left <= 0) return size;
  }
  return 0;
}

/** Splits ascending days wherever two lie more than `reach` apart. */
function clusters(days: number[], reach: number): number[][] {
  const groups: number[][] = [];
  for (const [index, day] of days.entries()) {
    if (index === 0 || day - days[index - 1] > reach) groups.push([]);
    groups[groups.length - 1].push(day);
  }
  return groups;
}

/** The mean trips in each hour of the day. An hour that never has any takes the mean of all, in a short file. */
function usualHours(byHour: Map<number, number>, days: Set<number>): number[] {
  const totals = new Array<number>(24).fill(0);
  for (const [hour, trips] of byHour) if (days.has(calendar.dayOf(hour))) totals[calendar.hourOfDay(hour)] += trips;
  const unseen = days.size < 3 ? sum(totals) / 24 : 0;
  return totals.map((total) => (total || unseen) / days.size);
}

/** Moves a span's end from midnight to where the file really starts or stops. `outward` is −1 or 1. */
function edge(midnight: number, outward: number, byHour: Map<number, number>, usual: number[]): number {
  let [hour, due] = [midnight, 0];
  for (; !byHour.has(hour); hour -= outward) due += usual[calendar.hourOfDay(hour)];
  if (due >= DUE) return hour;
  // A file may run an hour or two into a day, which then looks thin as a whole.
  const busy = (at: number): boolean => (byHour.get(at) ?? 0) >= Math.max(1, 0.25 * usual[calendar.hourOfDay(at)]);
  for (hour = midnight; Math.abs(hour - midnight) < 24 && busy(hour + outward); ) hour += outward;
  return hour;
}
