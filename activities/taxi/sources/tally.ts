import { sum } from 'headrace/ml';
import { AFTER_CUTOFF, calendar, type RowCounts, type Span } from 'headrace/pipeline';
import { byDistrictId, type Counts, type Tally } from './counts.ts';
import { findCoverage } from './coverage.ts';
import { DROPOFF, FAULTS, type Groups, UNKNOWN_COUNT } from './group-trips.ts';
import type { PlaceKey } from './place-sql.ts';

export const STRAY_DATE = 'stray date';
/** The reasons after which it is not known where or when a row belonged. */
const UNPLACED = ['more cells than the header', 'no readable time', 'no place', STRAY_DATE];

/** Decides which hours a table covers, and turns its groups into counts, with every row accounted for. */
export function tallyGroups(
  groups: Groups,
  timeZone: string,
  cutoff = Number.POSITIVE_INFINITY,
): { counts: Omit<Counts, 'placing'>; rows: RowCounts; strayHour?: number } {
  const { fault, hour } = groups;
  const byHour = new Map<number, number>();
  for (let [at, trips] = [0, 0]; at < hour.length; at++) {
    if (fault[at] === 0) trips += Math.max(groups.rows[at], groups.trips[at]);
    if (hour[at + 1] === hour[at]) continue;
    if (trips > 0 && hour[at] < cutoff) byHour.set(hour[at], trips);
    trips = 0;
  }
  const covered = findCoverage(byHour);
  const changes = new Set(covered.flatMap((span) => [...calendar.clockChangeHours(timeZone, span)]));
  const within = (at: number, slack: number): boolean =>
    covered.some((span) => at >= span.from && at < span.to + slack);

  const rows: RowCounts = { read: 0, kept: 0, dropped: {} };
  const [pickups, dropoffs]: number[][] = [[], []];
  const places = new Set<PlaceKey>();
  const reasonOfHour = (own: number): string =>
    own >= cutoff
      ? AFTER_CUTOFF
      : !within(own, 0)
        ? STRAY_DATE
        : changes.has(own)
          ? 'in the hour of a clock change'
          : '';
  let strayHour: number | undefined;
  for (let [at, ofHour] = [0, '']; at < hour.length; at++) {
    if (hour[at] !== hour[at - 1]) ofHour = reasonOfHour(hour[at]);
    if (fault[at] === DROPOFF) {
      // A trip may end in the next file's first hours.
      if (!within(hour[at], 24) || hour[at] >= cutoff) continue;
      dropoffs.push(at);
      places.add(groups.place[at]);
      continue;
    }
    const reason = FAULTS[fault[at]] || ofHour;
    rows.read += groups.rows[at];
    if (reason) rows.dropped[reason] = (rows.dropped[reason] ?? 0) + groups.rows[at];
    else rows.kept += groups.rows[at];
    if (reason === STRAY_DATE) strayHour ??= hour[at];
    const isUnknown = fault[at] === UNKNOWN_COUNT && groups.place[at] !== null;
    if (!reason || (isUnknown && !ofHour)) {
      pickups.push(at);
      places.add(groups.place[at]);
    }
  }

  const ids = [...places].map(groups.districtOf);
  const districts = [...new Set(ids)].sort(byDistrictId);
  const indexOfId = new Map(districts.map((id, index) => [id, index]));
  const indexOfPlace = new Map([...places].map((place, at) => [place, indexOfId.get(ids[at]) as number]));
  const tally = (entries: number[]): Tally => {
    const { length } = entries;
    const own = { hour: new Int32Array(length), district: new Int32Array(length), count: new Float32Array(length) };
    for (let to = 0; to < length; to++) {
      const at = entries[to];
      own.hour[to] = hour[at];
      own.district[to] = indexOfPlace.get(groups.place[at]) as number;
      own.count[to] = fault[at] === UNKNOWN_COUNT ? Number.NaN : groups.trips[at];
    }
    return own;
  };
  const spans = covered.flatMap((span) => splitAt(span, changes));
  const counts = {
    districts,
    spans,
    pickups: tally(pickups),
    dropoffs: dropoffs.length > 0 ? tally(dropoffs) : undefined,
  };
  const lost = sum(UNPLACED.map((reason) => rows.dropped[reason] ?? 0));
  if (groups.isCounts && lost > 0) counts.pickups = withHolesUnknown(counts, lost);
  return { counts, rows, strayHour };
}

/** Where a table of counts has a row for every district and hour, but for those it lost, the holes are those rows. */
function withHolesUnknown({ districts, spans, pickups }: Omit<Counts, 'placing'>, lost: number): Tally {
  const keyOf = (hour: number, district: number): number => hour * districts.length + district;
  const filled = new Set(Array.from(pickups.hour, (hour, at) => keyOf(hour, pickups.district[at])));
  if (sum(spans.map(({ from, to }) => to - from)) * districts.length - filled.size > lost) return pickups;
  const cells = Array.from(pickups.hour, (hour, at) => ({
    hour,
    district: pickups.district[at],
    count: pickups.count[at],
  }));
  for (const { from, to } of spans) {
    for (let hour = from; hour < to; hour++) {
      for (const district of districts.keys())
        if (!filled.has(keyOf(hour, district))) cells.push({ hour, district, count: Number.NaN });
    }
  }
  cells.sort((a, b) => a.hour - b.hour);
  return {
    hour: Int32Array.from(cells, ({ hour }) => hour),
    district: Int32Array.from(cells, ({ district }) => district),
    count: Float32Array.from(cells, ({ count }) => count),
  };
}

function splitAt({ from, to }: Span, holes: Set<number>): Span[] {
  const ends = [from - 1, ...[...holes].filter((hour) => hour >= from && hour < to), to];
  return ends
    .slice(1)
    .flatMap((end, index): Span[] => (ends[index] + 1 < end ? [{ from: ends[index] + 1, to: end }] : []));
}
