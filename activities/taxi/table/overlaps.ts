import { crc32 } from 'node:zlib';
import { sum } from 'headrace/ml';
import { type Artifacts, formatHour, type Ref, type Span } from 'headrace/pipeline';
import { COUNTS, type Counts, type Tally } from '../sources/counts.ts';

/** Two files repeat each other where so many hours, and this share of those that both have, agree in every district. */
const [FEWEST_HOURS, LEAST_SHARE] = [12, 0.9];

/** Finds the hours that one export repeats from another. Two fleets, or two shards of one export, do not agree so. */
export class Overlaps {
  readonly #earlier: { name: string; digests: Map<number, number>; spans: Span[] }[] = [];
  readonly #artifacts: Artifacts;

  constructor(artifacts: Artifacts) {
    this.#artifacts = artifacts;
  }

  /** A file's blocks, less the hours that an earlier file has given. */
  async trim(
    { name, isCounts }: { name: string; isCounts?: boolean },
    blocks: Ref<Counts>[],
  ): Promise<{ parts: Ref<Counts>[]; warning?: string }> {
    const digests = new Map<number, number>();
    let spans: Span[] = [];
    for (const block of blocks) {
      const counts = await this.#artifacts.load(COUNTS, block);
      addDigests(digests, counts);
      spans = counts.spans;
    }
    const matches = this.#earlier
      .map((file) => ({
        name: file.name,
        hours: repeatedHours(digests, file.digests, isCounts && sharedHours(spans, file.spans) < FEWEST_HOURS),
      }))
      .filter(({ hours }) => hours.length > 0);
    this.#earlier.push({ name, digests, spans });
    if (matches.length === 0) return { parts: blocks };
    const repeated = new Set(matches.flatMap(({ hours }) => hours));
    const [{ name: other, hours }] = matches;
    const parts: Ref<Counts>[] = [];
    for (const block of blocks) {
      const counts = await this.#artifacts.load(COUNTS, block);
      const [pickups, dropoffs] = [
        without(counts.pickups, repeated),
        counts.dropoffs && without(counts.dropoffs, repeated),
      ];
      parts.push(await this.#artifacts.save(COUNTS, { ...counts, pickups, dropoffs }));
    }
    return {
      parts,
      warning: `${name} repeats ${other} from ${formatHour(hours[0])} to ${formatHour(hours[hours.length - 1])}. Those hours count once.`,
    };
  }
}

/** Adds a digest for each hour that has any trips. */
function addDigests(digests: Map<number, number>, { districts, pickups }: Counts): void {
  const weights = Float64Array.from(districts, (id) => crc32(id));
  const { hour, district, count } = pickups;
  for (let at = 0, digest = 0; at < hour.length; at++) {
    if (count[at] > 0) digest += weights[district[at]] * count[at];
    if (at + 1 < hour.length && hour[at + 1] === hour[at]) continue;
    if (digest > 0) digests.set(hour[at], digest);
    digest = 0;
  }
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
