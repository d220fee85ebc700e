import { InputError } from '../../lib/errors.ts';
import { quote } from '../../lib/read/columns.ts';
import { AFTER_CUTOFF } from '../../lib/runs/result.ts';
import { step } from '../../lib/steps/step.ts';
import type { Ref } from '../../lib/store/ref.ts';
import { dayOf, parseDay, type Span } from '../../lib/time.ts';
import { dayMean, FEWEST_HOURS, HOURLY, type Hourly, READINGS, type Readings } from './sources/series.ts';

export interface Joined {
  hourly: Ref<Hourly>;
  /** From the first whole day of readings to the last that has any. */
  days: Span;
  /** The last day that is whole at the cutoff. */
  lastDay: number;
  /** In lower case. */
  sites: string[];
  dropped: Record<string, number>;
  warnings: string[];
}

/** Merges all files into one value an hour: the mean of the sites. Of two readings at one site and time, the first stays. */
export const join = step(
  import.meta.url,
  async (
    { files, cutoffHour, until }: { files: Ref<Readings[]>[]; cutoffHour: number; until?: string },
    { artifacts },
  ): Promise<Joined> => {
    const tables = (await Promise.all(files.map((ref) => artifacts.load(READINGS, ref)))).flat();
    const names = [
      ...new Map(tables.flatMap(({ sites }) => sites.filter(Boolean).map((site) => [site.toLowerCase(), site]))),
    ];
    const byMinute = new Map<string, Map<number, number>>();
    const end = until ? 1440 * parseDay(until) : Number.POSITIVE_INFINITY;
    let late = 0;
    let [repeated, first, last] = [0, Number.POSITIVE_INFINITY, Number.NEGATIVE_INFINITY];
    for (const { sites, site, minute, value } of tables) {
      for (let row = 0; row < value.length; row++) {
        late += Number(minute[row] >= end);
        if (minute[row] >= end) continue;
        // A file that names no site is taken to be of the first.
        const key = sites[site[row]].toLowerCase() || names[0]?.[0];
        const own = byMinute.get(key) ?? new Map<number, number>();
        byMinute.set(key, own);
        if (own.has(minute[row])) repeated++;
        else own.set(minute[row], value[row]);
        [first, last] = [Math.min(first, dayOf(minute[row] / 60)), Math.max(last, dayOf(minute[row] / 60))];
      }
    }
    if (byMinute.size === 0)
      throw new InputError(
        'No valid PM2.5 reading was found. Check the files, or --site, --location-ids, --from and --to.',
      );

    const [totals, counts] = [0, 1].map(() => new Float64Array((last + 1 - first) * 24));
    for (const own of byMinute.values()) {
      for (const [minute, value] of own) {
        totals[Math.floor(minute / 60) - first * 24] += value;
        counts[Math.floor(minute / 60) - first * 24]++;
      }
    }
    const pm25 = Float32Array.from(totals, (total, hour) => total / counts[hour]);
    const whole = Array.from({ length: last + 1 - first }, (_, day) => dayMean(pm25, day * 24 + cutoffHour) > 0);
    if (!whole.includes(true)) {
      throw new InputError(
        `No day has ${FEWEST_HOURS} valid hours. The readings must be hourly. If the time of day stands apart, give --date-column and --time-column.`,
      );
    }
    const listed = names.slice(0, 12).map(([, name]) => quote(name));
    return {
      hourly: await artifacts.save(HOURLY, { first: first * 24, pm25 }),
      days: [first + whole.indexOf(true), last + 1],
      lastDay: first + whole.lastIndexOf(true),
      sites: names.map(([key]) => key).slice(0, 100),
      dropped: { repeated, [AFTER_CUTOFF]: late },
      warnings:
        names.length > 1 ? [`This is the mean of ${names.length} sites: ${listed.join(', ')}. --site takes one.`] : [],
    };
  },
);
