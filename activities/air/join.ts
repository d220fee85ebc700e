import { AFTER_CUTOFF, calendar, InputError, parseDay, type Ref, type Span, step, sumRows } from 'headrace/pipeline';
import { quoteAll, timeColumns } from 'headrace/read';
import { counted } from 'headrace/report';
import type { Cleaned } from './clean.ts';
import { dayMean, FEWEST_HOURS, HOURLY, type Hourly, READINGS } from './sources/series.ts';

export interface Joined {
  hourly: Ref<Hourly>;
  /** From the first whole day of readings to the last that has any. */
  days: Span;
  /** The last day that is whole at the cutoff. */
  lastDay: number;
  /** The sites' names, in lower case. */
  sites: string[];
}

/**
 * Merges all files into one value an hour: the mean of the sites. Of two readings at one site and time, the first stays.
 * A daily mean stands for each hour of its day, unless that day has hourly readings enough.
 */
export const join = step(
  { pool: 'cpu' },
  async (
    { cleaned, cutoffHour, until }: { cleaned: Cleaned[]; cutoffHour: number; until?: string },
    { artifacts, countRows, dropRows, warn },
  ): Promise<Joined> => {
    const tables = (await Promise.all(cleaned.map(({ readings }) => artifacts.load(READINGS, readings)))).flat();
    const names = [
      ...new Map(tables.flatMap(({ sites }) => sites.filter(Boolean).map((site) => [site.toLowerCase(), site]))),
    ];
    const rowsByDay = new Map<number, number>();
    for (const { minute } of tables)
      for (const own of minute)
        rowsByDay.set(calendar.dayOf(own / 60), (rowsByDay.get(calendar.dayOf(own / 60)) ?? 0) + 1);
    const real = timeColumns.realDays(rowsByDay);
    const end = until ? parseDay(until) : Number.POSITIVE_INFINITY;
    const [hourly, daily]: BySite[] = [new Map(), new Map()];
    const dropped = { repeated: 0, [AFTER_CUTOFF]: 0, 'stray date': 0 };
    let [first, last] = [Number.POSITIVE_INFINITY, Number.NEGATIVE_INFINITY];
    for (const { sites, site, minute, value, daily: isDaily } of tables) {
      const bySite = isDaily ? daily : hourly;
      for (let row = 0; row < value.length; row++) {
        const day = calendar.dayOf(minute[row] / 60);
        // A file that names no site is taken to be of the first.
        const key = sites[site[row]].toLowerCase() || names[0]?.[0];
        const own = bySite.get(key) ?? new Map<number, number>();
        if (day < real.first || day > real.last) dropped['stray date']++;
        else if (day >= end) dropped[AFTER_CUTOFF]++;
        else if (own.has(minute[row])) dropped.repeated++;
        else {
          bySite.set(key, own.set(minute[row], value[row]));
          [first, last] = [Math.min(first, day), Math.max(last, day)];
        }
      }
    }
    if (first > last)
      throw new InputError('No valid PM2.5 reading was found. Check the files, or --location-ids, --from and --to.');
    if (daily.size > 0 && cutoffHour < 24)
      throw new InputError(
        `--cutoff-hour ${cutoffHour} needs hourly readings: a daily mean is not known until its day has ended.`,
      );

    const [pm25, means] = [hourly, daily].map((bySite) => meanByHour(bySite, { from: first, to: last + 1 }));
    let fromMeans = 0;
    for (let midnight = 0; midnight < pm25.length; midnight += 24) {
      if (Number.isNaN(means[midnight]) || dayMean(pm25, midnight + 24) >= 0) continue;
      pm25.fill(means[midnight], midnight, midnight + 24);
      fromMeans++;
    }
    const whole = Array.from({ length: last + 1 - first }, (_, day) => dayMean(pm25, day * 24 + cutoffHour) > 0);
    if (!whole.includes(true))
      throw new InputError(
        `No day has ${FEWEST_HOURS} valid hours. The readings must be hourly, or daily means with a date and no time.`,
      );

    const strays = timeColumns.describeStrayDays(rowsByDay, real);
    const sites = quoteAll(
      names.map(([, name]) => name),
      12,
    );
    countRows(sumRows(cleaned.map(({ rows }) => rows)));
    dropRows(dropped);
    if (names.length > 1) warn(`This is the mean of ${names.length} sites: ${sites}. --site takes one.`);
    if (strays) warn(`Readings ${strays}`);
    if (fromMeans > 0)
      warn(
        `Only the daily mean is known for ${counted(fromMeans, 'day')}, so there the models do not see how a day ended.`,
      );
    return {
      hourly: await artifacts.save(HOURLY, { first: first * 24, pm25 }),
      days: { from: first + whole.indexOf(true), to: last + 1 },
      lastDay: first + whole.lastIndexOf(true),
      sites: names.map(([key]) => key).slice(0, 100),
    };
  },
);

/** Values by site, then by minute. */
type BySite = Map<string, Map<number, number>>;

function meanByHour(bySite: BySite, { from, to }: Span): Float32Array {
  const [totals, counts] = [0, 1].map(() => new Float64Array((to - from) * 24));
  for (const own of bySite.values()) {
    for (const [minute, value] of own) {
      totals[Math.floor(minute / 60) - from * 24] += value;
      counts[Math.floor(minute / 60) - from * 24]++;
    }
  }
  return Float32Array.from(totals, (total, hour) => total / counts[hour]);
}
