import { clockChangeHours } from '../../../lib/calendar.ts';
import type { RowCounts } from '../../../lib/runs/result.ts';
import type { Span } from '../../../lib/time.ts';
import { byDistrictId, type Counts, type Tally } from './counts.ts';
import { findCoverage } from './coverage.ts';
import { FAULTS, type Groups } from './group-trips.ts';

/** Decides which hours a table covers, and turns its groups into counts, with every row accounted for. */
export function tallyGroups(groups: Groups, timeZone: string): { counts: Omit<Counts, 'placing'>; rows: RowCounts } {
  const { isDropoff, fault, hour } = groups;
  const byHour = new Map<number, number>();
  for (let at = 0; at < hour.length; at++) {
    if (isDropoff[at] || fault[at] > 0) continue;
    byHour.set(hour[at], (byHour.get(hour[at]) ?? 0) + Math.max(groups.rows[at], groups.trips[at]));
  }
  const covered = findCoverage(byHour);
  const changes = new Set(covered.flatMap((span) => [...clockChangeHours(timeZone, span)]));
  const within = (at: number, slack: number): boolean => covered.some(([from, to]) => at >= from && at < to + slack);

  const rows: RowCounts = { read: 0, kept: 0, dropped: {} };
  const [pickups, dropoffs]: number[][] = [[], []];
  for (let at = 0; at < hour.length; at++) {
    if (isDropoff[at]) {
      // A trip may end in the next file's first hours.
      if (within(hour[at], 24)) dropoffs.push(at);
      continue;
    }
    const reason =
      FAULTS[fault[at]] ||
      (within(hour[at], 0) ? '' : 'stray date') ||
      (changes.has(hour[at]) ? 'in the hour of a clock change' : '');
    rows.read += groups.rows[at];
    if (reason) rows.dropped[reason] = (rows.dropped[reason] ?? 0) + groups.rows[at];
    else {
      rows.kept += groups.rows[at];
      pickups.push(at);
    }
  }

  const places = [...new Set([...pickups, ...dropoffs].map((at) => groups.place[at]))];
  const districts = [...new Set(places.map(groups.districtOf))].sort(byDistrictId);
  const indexOfId = new Map(districts.map((id, index) => [id, index]));
  const indexOfPlace = new Map(places.map((place) => [place, indexOfId.get(groups.districtOf(place)) as number]));
  const tally = (entries: number[]): Tally => {
    // Two spellings of one zone id meet here, so equal keys are added up.
    const keyOf = (at: number): number => hour[at] * districts.length + (indexOfPlace.get(groups.place[at]) as number);
    const totals = new Map<number, number>();
    for (const at of entries) totals.set(keyOf(at), (totals.get(keyOf(at)) ?? 0) + groups.trips[at]);
    const keys = Float64Array.from(totals.keys()).sort();
    const hours = new Int32Array(keys.map((key) => Math.floor(key / districts.length)));
    return {
      hour: hours,
      district: hours.map((at, index) => keys[index] - at * districts.length),
      count: new Float32Array(keys.map((key) => totals.get(key) as number)),
    };
  };
  const spans = covered.flatMap((span) => splitAt(span, changes));
  const counts = {
    districts,
    spans,
    pickups: tally(pickups),
    dropoffs: dropoffs.length > 0 ? tally(dropoffs) : undefined,
  };
  return { counts, rows };
}

function splitAt([from, to]: Span, holes: Set<number>): Span[] {
  const ends = [from - 1, ...[...holes].filter((hour) => hour >= from && hour < to), to];
  return ends.slice(1).flatMap((end, index): Span[] => (ends[index] + 1 < end ? [[ends[index] + 1, end]] : []));
}
