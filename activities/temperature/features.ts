import { lowerBound } from 'headrace/ml';
import { AFTER_CUTOFF, type Ref, type Span, step } from 'headrace/pipeline';
import { groupSpellings } from 'headrace/read';
import { SITES, type Site, siteFinders } from './sources/network.ts';
import { CHUNK, type Chunk, firstMinuteOf, READINGS, type Readings, slice } from './sources/readings.ts';

export interface FeaturesInput {
  sites: Ref<Site[]>;
  years: Span;
  chunks: Ref<Chunk>[];
  /** The first minute to leave out. */
  cutoff?: number;
}

export interface Partition {
  readings: Ref<Readings>;
  /** The first few ids that belong to no station. */
  unknownIds: string[];
  /** The first few ids that are another spelling of a station's. */
  respelledIds: { written: string; station: string }[];
}

const MOST_NAMED = 8;

/** Merges one partition of all files' readings in order of time. Of two at one station and time, the first file's stays. */
export const features = step(
  { pool: 'cpu' },
  async (
    { sites, years, chunks, cutoff = Number.POSITIVE_INFINITY }: FeaturesInput,
    { artifacts, dropRows },
  ): Promise<Partition> => {
    const network = await artifacts.load(SITES, sites);
    const finders = siteFinders(network);
    const [first, end] = [years.from, years.to].map(firstMinuteOf);
    const parts: Readings[] = [];
    const [unknownIds, respelledIds] = [new Set<string>(), new Map<string, string>()];
    let unknown = 0;
    for (const ref of chunks) {
      const { ids, station, minute, value } = await artifacts.load(CHUNK, ref);
      const [from, to] = [lowerBound(minute, first), lowerBound(minute, end)];
      const spellings = groupSpellings([...finders.keys(), ...ids]);
      const own = ids.map((id) => {
        const known = finders.has(id) ? id : spellings.get(id)?.find((spelling) => finders.has(spelling));
        if (known === undefined) unknownIds.add(id);
        else if (known !== id) respelledIds.set(id, known);
        return finders.get(known ?? id);
      });
      const site = station.slice(from, to).map((index, at) => own[index]?.(minute[from + at]) ?? -1);
      for (const index of site) unknown += Number(index < 0);
      parts.push({ site, minute: minute.slice(from, to), value: value.slice(from, to) });
    }

    // A counting sort by minute keeps the files' order within each, and takes linear time.
    const starts = new Int32Array(end - first + 1);
    for (const { site, minute } of parts)
      for (let at = 0; at < site.length; at++) if (site[at] >= 0) starts[minute[at] - first + 1]++;
    for (let at = 1; at < starts.length; at++) starts[at] += starts[at - 1];
    const total = starts[starts.length - 1];
    const all: Readings = {
      site: new Int32Array(total),
      minute: new Int32Array(total),
      value: new Float32Array(total),
    };
    const move = (source: Readings, from: number, to: number): void => {
      all.site[to] = source.site[from];
      all.minute[to] = source.minute[from];
      all.value[to] = source.value[from];
    };
    for (const part of parts)
      for (let at = 0; at < part.site.length; at++)
        if (part.site[at] >= 0) move(part, at, starts[part.minute[at] - first]++);

    const lastSeen = new Float64Array(network.length).fill(Number.NaN);
    let rows = 0;
    for (let at = 0; at < total; at++) {
      if (lastSeen[all.site[at]] === all.minute[at]) continue;
      lastSeen[all.site[at]] = all.minute[at];
      move(all, at, rows++);
    }
    const kept = lowerBound(all.minute.subarray(0, rows), cutoff);
    dropRows({ 'unknown station': unknown, repeated: total - rows, [AFTER_CUTOFF]: rows - kept });
    return {
      readings: await artifacts.save(READINGS, slice(all, 0, kept)),
      unknownIds: [...unknownIds].slice(0, MOST_NAMED),
      respelledIds: [...respelledIds].slice(0, MOST_NAMED).map(([written, station]) => ({ written, station })),
    };
  },
);
