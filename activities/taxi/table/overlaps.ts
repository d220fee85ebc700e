import { crc32 } from 'node:zlib';
import { sum } from 'headrace/ml';
import { formatHour, type Span } from 'headrace/pipeline';
import type { Counts, Tally } from '../sources/counts.ts';

/** Two files repeat each other where so many hours, and this share of those that both have, agree in every district. */
const [FEWEST_HOURS, LEAST_SHARE] = [12, 0.9];

/** Finds the hours that one export repeats from another. Two fleets, or two shards of one export, do not agree so. */
export class Overlaps {
  readonly #earlier: { name: string; digests: Map<number, number>; spans: Span[] }[] = [];

  /** The same counts, less the hours that an earlier file has given. */
  trim({ name, isCounts }: { name: string; isCounts?: boolean }, counts: Counts): { counts: Counts; warning?: string } {
    const digests = digestsByHour(counts);
    const matches = this.#earlier
      .map((file) => ({
        name: file.name,
        hours: repeatedHours(digests, file.digests, isCounts && sharedHours(counts.spans, file.spans) < FEWEST_HOURS),
      }))
      .filter(({ hours }) => hours.length > 0);
    this.#earlier.push({ name, digests, spans: counts.spans });
    if (matches.length === 0) return { counts };
    const repeated = new Set(matches.flatMap(({ hours }) => hours));
    const [{ name: other, hours }] = matches;
    return {
      counts: {
        ...counts,
        pickups: without(counts.pickups, repeated),
        dropoffs: counts.dropoffs && without(counts.dropoffs, repeated),
      },
      warning: `${name} repeats ${other} from ${formatHour(hours[0])} to ${formatHour(hours[hours.length - 1])}. Those hours count once.`,
    };
  }
}

/** For each hour that has any trips. */
function digestsByHour({ districts, pickups }: Counts): Map<number, number> {
  const weights = districts.map((id) => crc32(id));
  const digests = new Map<number, number>();
  for (let at = 0; at < pickups.hour.length; at++) {
    const [hour, count] = [pickups.hour[at], pickups.count[at]];
    if (count > 0) digests.set(hour, (digests.get(hour) ?? 0) + weights[pickups.district[at]] * count);
  }
  return digests;
}

function sharedHours(own: Span[], other: Span[]): number {
  return sum(
    own.flatMap(({ from, to }) => other.map((span) => Math.max(0, Math.min(to, span.to) - Math.max(from, span.from)))),
  );
}

/** `barelyMeet` is for two tables of counts of which one ends about where the other starts. All their hours must agree. */
function repeatedHours(own: Map<number, number>, other: Map<number, number>, barelyMeet?: boolean): number[] {
  const equal: number[] = [];
  let differing = 0;
  for (const [hour, digest] of own) {
    if (other.get(hour) === digest) equal.push(hour);
    else if (other.has(hour) && ++differing > FEWEST_HOURS + equal.length) return [];
  }
  if (barelyMeet && differing === 0) return equal;
  // Two quiet places may both have one trip in every hour that they share.
  const varies = new Set(equal.map((hour) => own.get(hour))).size > 2;
  return varies && equal.length >= Math.max(FEWEST_HOURS, LEAST_SHARE * (equal.length + differing)) ? equal : [];
}

function without(tally: Tally, hours: Set<number>): Tally {
  const stays = (_: number, at: number): boolean => !hours.has(tally.hour[at]);
  return { hour: tally.hour.filter(stays), district: tally.district.filter(stays), count: tally.count.filter(stays) };
}
