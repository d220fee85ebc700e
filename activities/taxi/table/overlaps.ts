import { crc32 } from 'node:zlib';
import { formatHour } from '../../../lib/time.ts';
import type { Counts, Tally } from '../sources/counts.ts';

/** Two files repeat each other where so many hours, and this share of those that both have, agree in every district. */
const [FEWEST_HOURS, LEAST_SHARE] = [12, 0.9];

/** Finds the hours that one export repeats from another. Two fleets, or two shards of one export, do not agree so. */
export class Overlaps {
  readonly #earlier: { name: string; digests: Map<number, number> }[] = [];

  /** The same counts, less the hours that an earlier file has given. */
  trim(name: string, counts: Counts): { counts: Counts; warning?: string } {
    const digests = digestsByHour(counts);
    const matches = this.#earlier
      .map((file) => ({ name: file.name, hours: repeatedHours(digests, file.digests) }))
      .filter(({ hours }) => hours.length > 0);
    this.#earlier.push({ name, digests });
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

function repeatedHours(own: Map<number, number>, other: Map<number, number>): number[] {
  const equal: number[] = [];
  let differing = 0;
  for (const [hour, digest] of own) {
    if (other.get(hour) === digest) equal.push(hour);
    else if (other.has(hour) && ++differing > FEWEST_HOURS + equal.length) return [];
  }
  // Two quiet places may both have one trip in every hour that they share.
  const varies = new Set(equal.map((hour) => own.get(hour))).size > 2;
  return varies && equal.length >= Math.max(FEWEST_HOURS, LEAST_SHARE * (equal.length + differing)) ? equal : [];
}

function without(tally: Tally, hours: Set<number>): Tally {
  const stays = (_: number, at: number): boolean => !hours.has(tally.hour[at]);
  return { hour: tally.hour.filter(stays), district: tally.district.filter(stays), count: tally.count.filter(stays) };
}
