import { lowerBound } from 'headrace/ml';
import type { Artifacts, Ref, Span } from 'headrace/pipeline';
import { SITES, type Site } from '../sources/network.ts';
import { DAY_MINUTES, dayOfMinute, READINGS, type Readings, slice } from '../sources/readings.ts';
import { MEMORY_DAYS } from './anomalies.ts';
import { History, type Normal, type Target } from './history.ts';
import { Places } from './place.ts';

/** A network and all its readings, in partitions that follow each other in time. */
export interface Archive {
  sites: Ref<Site[]>;
  partitions: Ref<Readings>[];
}

/** Each day's readings before the minute `until`. One partition is in memory at a time. */
export async function* daysOf(
  { partitions }: Archive,
  until: number,
  artifacts: Artifacts,
): AsyncGenerator<[number, Readings][]> {
  for (const ref of partitions) {
    const readings = await artifacts.load(READINGS, ref);
    const end = lowerBound(readings.minute, until);
    const days: [number, Readings][] = [];
    for (let from = 0; from < end; ) {
      const day = dayOfMinute(readings.minute[from]);
      const to = Math.min(end, lowerBound(readings.minute, (day + 1) * DAY_MINUTES));
      days.push([day, slice(readings, from, to)]);
      from = to;
    }
    yield days;
    if (end < readings.minute.length) return;
  }
}

export interface Day {
  day: number;
  readings: Readings;
  targets: Target[];
  normals: Normal[];
}

/**
 * Goes through the archive in order of time, and shows `visit` each day of a span before the history has seen it.
 * This is the one path by which readings reach a model, in evaluation and in prediction.
 */
export async function walk(
  archive: Archive,
  { widths, days: { from, to }, until = to * DAY_MINUTES }: { widths: History['widths']; days: Span; until?: number },
  artifacts: Artifacts,
  visit: (history: History, day: Day) => void = () => {},
): Promise<History> {
  const history = new History(new Places(await artifacts.load(SITES, archive.sites)), widths);
  for await (const days of daysOf(archive, until, artifacts)) {
    for (const [day, readings] of days) {
      if (day < from - MEMORY_DAYS || history.lastDay === undefined) {
        history.add(day, readings);
        continue;
      }
      const targets = history.targetsOf(day, readings);
      const normals = history.normals(day, targets);
      if (day >= from) visit(history, { day, readings, targets, normals });
      history.add(day, readings, normals);
    }
  }
  return history;
}
