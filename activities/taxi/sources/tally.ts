import { sum } from 'headrace/ml';
import { AFTER_CUTOFF, calendar, type RowCounts, type Span } from 'headrace/pipeline';
import { byDistrictId, type Counts, type Tally } from './counts.ts';
import { findCoverage } from './coverage.ts';
import type { Block } from './grouper.ts';
import { DROPOFF, FAULTS, type Groups, UNKNOWN_COUNT } from './groups.ts';

export const STRAY_DATE = 'stray date';
/** The reasons after which it is not known where or when a row belonged. */
const UNPLACED = ['more cells than the header', 'no readable time', 'no place', STRAY_DATE];

/** What becomes of the groups of an hour. */
interface HourRule {
  /** Why its rows are dropped, or else nothing. */
  reason: string;
  keepsDropoffs: boolean;
}

/** The numbers of a block's groups that go into the counts. */
type Kept = Record<'pickups' | 'dropoffs', Int32Array>;

/** Decides which hours a table covers, and turns its groups into counts, block by block, with every row accounted for. */
export function tallyGroups(
  groups: Groups,
  timeZone: string,
  cutoff = Number.POSITIVE_INFINITY,
): { blocks: Iterable<Omit<Counts, 'placing'>>; spans: Span[]; rows: RowCounts; strayHour?: number } {
  const covered = findCoverage(new Map([...groups.byHour].filter(([hour]) => hour < cutoff)));
  const changes = new Set(covered.flatMap((span) => [...calendar.clockChangeHours(timeZone, span)]));
  const spans = covered.flatMap((span) => splitAt(span, changes));
  const within = (hour: number, slack: number): boolean =>
    covered.some((span) => hour >= span.from && hour < span.to + slack);
  function ruleOf(hour: number): HourRule {
    if (hour >= cutoff) return { reason: AFTER_CUTOFF, keepsDropoffs: false };
    // A trip may end in the next file's first hours.
    if (!within(hour, 0)) return { reason: STRAY_DATE, keepsDropoffs: within(hour, 24) };
    return { reason: changes.has(hour) ? 'in the hour of a clock change' : '', keepsDropoffs: true };
  }

  const { repeated } = groups;
  const ledger: Ledger = {
    rows: { read: repeated, kept: 0, dropped: {} },
    filled: 0,
    isUsed: new Uint8Array(groups.districts.length),
  };
  for (const block of groups.blocks) account(ledger, block, groups.districts, ruleOf);
  const { rows, strayHour, filled, isUsed } = ledger;
  if (repeated > 0) rows.dropped.repeated = repeated;
  const districts = [...new Set(groups.districts.filter((_, code) => isUsed[code]) as string[])].sort(byDistrictId);
  const indexOfId = new Map(districts.map((id, index) => [id, index]));
  const indexOfCode = Int32Array.from(groups.districts, (id) => indexOfId.get(id as string) ?? -1);

  // Where a table of counts has a row for every district and hour, but for those it lost, the holes are those rows.
  const lost = sum(UNPLACED.map((reason) => rows.dropped[reason] ?? 0));
  const holes = sum(spans.map(({ from, to }) => to - from)) * districts.length - filled;
  const areHolesLost = groups.isCounts && holes > 0 && holes <= lost;
  function* blocks(): Generator<Omit<Counts, 'placing'>> {
    for (const block of groups.blocks) {
      const kept = keptOf(block, groups.districts, ruleOf);
      const [pickups, dropoffs] = [kept.pickups, kept.dropoffs].map((entries) => tallyOf(block, entries, indexOfCode));
      yield {
        districts,
        spans,
        pickups: areHolesLost ? withHolesUnknown(pickups, clip(spans, block.hours), districts.length) : pickups,
        dropoffs: dropoffs.hour.length > 0 ? dropoffs : undefined,
      };
    }
  }
  return { blocks: blocks(), spans, rows, strayHour };
}

interface Ledger {
  rows: RowCounts;
  strayHour?: number;
  /** The districts and hours that have pickups. */
  filled: number;
  /** Per place's code: 1 if it goes into the counts. */
  isUsed: Uint8Array;
}

/** Enters a block's rows in the ledger. */
function account(
  ledger: Ledger,
  block: Block,
  districts: Groups['districts'],
  ruleOf: (hour: number) => HourRule,
): void {
  const { hour, place, fault } = block;
  const [amounts] = block.sums;
  const { rows, isUsed } = ledger;
  for (let at = 0, ofHour = ''; at < hour.length; at++) {
    if (at === 0 || hour[at] !== hour[at - 1]) ofHour = ruleOf(hour[at]).reason;
    if (fault[at] === DROPOFF) continue;
    const reason = fault[at] === 0 ? ofHour : FAULTS[fault[at]];
    rows.read += amounts[at];
    if (reason) rows.dropped[reason] = (rows.dropped[reason] ?? 0) + amounts[at];
    else rows.kept += amounts[at];
    if (reason === STRAY_DATE) ledger.strayHour ??= hour[at];
  }
  const { pickups, dropoffs } = keptOf(block, districts, ruleOf);
  for (let at = 0; at < dropoffs.length; at++) isUsed[place[dropoffs[at]]] = 1;
  for (let at = 0, last = 0; at < pickups.length; last = pickups[at++]) {
    const group = pickups[at];
    isUsed[place[group]] = 1;
    if (at === 0 || hour[group] !== hour[last] || districts[place[group]] !== districts[place[last]]) ledger.filled++;
  }
}

function keptOf(
  { hour, place, fault }: Block,
  districts: Groups['districts'],
  ruleOf: (hour: number) => HourRule,
): Kept {
  const [pickups, dropoffs] = [new Int32Array(hour.length), new Int32Array(hour.length)];
  let [pickupCount, dropoffCount] = [0, 0];
  for (let at = 0, rule = ruleOf(hour[0]); at < hour.length; at++) {
    if (at > 0 && hour[at] !== hour[at - 1]) rule = ruleOf(hour[at]);
    const isPickup = fault[at] === 0 || (fault[at] === UNKNOWN_COUNT && districts[place[at]] !== undefined);
    if (isPickup && !rule.reason) pickups[pickupCount++] = at;
    if (fault[at] === DROPOFF && rule.keepsDropoffs) dropoffs[dropoffCount++] = at;
  }
  return { pickups: pickups.subarray(0, pickupCount), dropoffs: dropoffs.subarray(0, dropoffCount) };
}

function createTally(length: number): Tally {
  return { hour: new Int32Array(length), district: new Int32Array(length), count: new Float32Array(length) };
}

function tallyOf({ hour, place, fault, sums: [, trips] }: Block, groups: Int32Array, indexOfCode: Int32Array): Tally {
  const tally = createTally(groups.length);
  for (let at = 0; at < groups.length; at++) {
    const group = groups[at];
    tally.hour[at] = hour[group];
    tally.district[at] = indexOfCode[place[group]];
    tally.count[at] = fault[group] === UNKNOWN_COUNT ? Number.NaN : trips[group];
  }
  return tally;
}

/** Adds an unknown count for each district and hour of the spans that has no entry. Every entry lies in the spans. */
function withHolesUnknown(tally: Tally, spans: Span[], districts: number): Tally {
  const whole = createTally(tally.hour.length + sum(spans.map(({ from, to }) => to - from)) * districts);
  let [read, written] = [0, 0];
  function write(hour: number, district: number, count: number): void {
    whole.hour[written] = hour;
    whole.district[written] = district;
    whole.count[written++] = count;
  }
  for (const { from, to } of spans) {
    for (let hour = from; hour < to; hour++) {
      for (let district = 0; district < districts; district++) {
        const first = read;
        while (tally.hour[read] === hour && tally.district[read] === district)
          write(hour, district, tally.count[read++]);
        if (read === first) write(hour, district, Number.NaN);
      }
    }
  }
  return {
    hour: whole.hour.subarray(0, written),
    district: whole.district.subarray(0, written),
    count: whole.count.subarray(0, written),
  };
}

function clip(spans: Span[], bounds: Span): Span[] {
  return spans
    .map((span) => ({ from: Math.max(span.from, bounds.from), to: Math.min(span.to, bounds.to) }))
    .filter((span) => span.from < span.to);
}

function splitAt({ from, to }: Span, holes: Set<number>): Span[] {
  const ends = [from - 1, ...[...holes].filter((hour) => hour >= from && hour < to), to];
  return ends
    .slice(1)
    .flatMap((end, index): Span[] => (ends[index] + 1 < end ? [{ from: ends[index] + 1, to: end }] : []));
}
