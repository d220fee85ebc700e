import { InputError, parseDay, type Ref, step, sumRows } from 'headrace/pipeline';
import { listSome } from 'headrace/report';
import type { Cleaned } from './clean.ts';
import type { FeaturesInput } from './features.ts';
import { mergeSites, SITES, type Site } from './sources/network.ts';
import { DAY_MINUTES, partitionYears } from './sources/readings.ts';

/** All of a run's data, as its files gave it. */
export interface Inputs {
  cleaned: Cleaned[];
  stations: Ref<Site[]>[];
}

interface JoinInput extends Inputs {
  /** The ids of `--station-ids`, each of which must be in the network. */
  wanted: number[];
  /** The names of SMHI's files that held no reading. */
  empty?: string[];
  until?: string;
}

/** Puts the stations of all files into one network, and plans the partitions, which are spans of years. */
export const join = step(
  { pool: 'io' },
  async (
    { cleaned, stations, wanted, empty = [], until }: JoinInput,
    { artifacts, countRows, warn },
  ): Promise<{ sites: Ref<Site[]>; tasks: FeaturesInput[] }> => {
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
    const rows = sumRows(cleaned.map((file) => file.rows));
    if (totals.size === 0) {
      const reasons = Object.keys(rows.dropped);
      throw new InputError(`No reading can be used. They were dropped for: ${reasons.join('; ')}.`);
    }
    countRows(rows);
    if (empty.length > 0) warn(`Skipped ${empty.length} of SMHI's files, for want of any reading: ${listSome(empty)}.`);

    const sites = await artifacts.save(SITES, network);
    const chunks = cleaned.flatMap((file) => file.chunks);
    const tasks = partitionYears([...totals].sort(([a], [b]) => a - b)).map((years): FeaturesInput => {
      const overlapping = chunks.filter(({ years: [from, to] }) => from < years.to && to > years.from);
      // A partition that ends before the cutoff is not told of it, and so stays cached from day to day.
      const cutoff = until && `${years.to}` > until ? DAY_MINUTES * parseDay(until) : undefined;
      return { sites, years, chunks: overlapping.map(({ readings }) => readings), cutoff };
    });
    return { sites, tasks };
  },
);
