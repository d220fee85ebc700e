import { InputError, type Ref, step, sumRows } from 'headrace/pipeline';
import type { Cleaned } from './clean.ts';
import type { MergeInput } from './merge.ts';
import { mergeSites, SITES, type Site } from './sources/network.ts';
import { partitionYears } from './sources/readings.ts';

/** All of a run's data, as its files gave it. */
export interface Inputs {
  cleaned: Cleaned[];
  stations: Ref<Site[]>[];
}

/** Puts the stations of all files into one network, and plans the partitions, which are spans of years. */
export const join = step(
  import.meta.url,
  async (
    { cleaned, stations, wanted }: Inputs & { wanted: number[] },
    { artifacts },
  ): Promise<{ sites: Ref<Site[]>; partitions: MergeInput[] }> => {
    const lists: Site[][] = [];
    for (const ref of [...cleaned.flatMap(({ sites }) => sites ?? []), ...stations])
      lists.push(await artifacts.load(SITES, ref));
    const network = mergeSites(lists);
    const absent = wanted.find((id) => !network.some((site) => site.id === String(id)));
    if (absent !== undefined)
      throw new InputError(`--station-ids: SMHI has no hourly air temperature for station ${absent}.`);
    if (cleaned.length === 0) throw new InputError('SMHI has no hourly air temperature for any of those stations.');
    if (cleaned.every(({ rows }) => rows.read === 0))
      throw new InputError('The files of --readings describe stations, but hold no readings.');
    if (network.length === 0) throw new InputError('The readings do not say where their stations are. Add --stations.');

    const totals = new Map<number, number>();
    for (const [year, rows] of cleaned.flatMap(({ rowsByYear }) => rowsByYear))
      totals.set(year, (totals.get(year) ?? 0) + rows);
    if (totals.size === 0) {
      const reasons = Object.keys(sumRows(cleaned.map(({ rows }) => rows)).dropped);
      throw new InputError(`No reading can be used. They were dropped for: ${reasons.join('; ')}.`);
    }
    const sites = await artifacts.save(SITES, network);
    const chunks = cleaned.flatMap((file) => file.chunks);
    const partitions = partitionYears([...totals].sort(([a], [b]) => a - b)).map(([from, to]): MergeInput => {
      const overlapping = chunks.filter(({ years }) => years[0] < to && years[1] > from);
      return { sites, years: [from, to], chunks: overlapping.map(({ readings }) => readings) };
    });
    return { sites, partitions };
  },
);
