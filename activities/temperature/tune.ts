import { type Span, step } from 'headrace/pipeline';
import { Climate } from './kernels/climate.ts';
import { foldSites, foldTimes, Series, Sums } from './kernels/fold.ts';
import type { History } from './kernels/history.ts';
import { Places } from './kernels/place.ts';
import { type Archive, daysOf } from './kernels/walk.ts';
import type { Widths } from './kernels/widths.ts';
import type { Params } from './pipeline.ts';
import { SITES } from './sources/network.ts';
import { DAY_MINUTES } from './sources/readings.ts';

const [DAYS, HOURS, KM] = [
  [5, 10, 18, 30],
  [1, 2.5, 5],
  [20, 45, 90, 180],
];

/** The seasonal widths that are tried, with distance changing fastest. */
const CANDIDATES: Widths[] = DAYS.flatMap((days) => HOURS.flatMap((hours) => KM.map((km) => ({ km, days, hours }))));

/** A fold is sampled down to about this many days, and readings a day: plenty to rank the widths by. */
const [MOST_DAYS, MOST_A_DAY] = [400, 12];

/** Scores each candidate's seasonal kernel on one validation fold. Answers with the sums of squared errors. */
export const tune = step(
  { pool: 'cpu' },
  async ({ archive, days: { from, to } }: { archive: Archive; days: Span }, { artifacts }): Promise<number[]> => {
    const places = new Places(await artifacts.load(SITES, archive.sites));
    const { elevations } = places;
    const series = new Series(elevations.length);
    const [climate, bySeries, bySite] = [new Climate(series), new Sums(0), new Sums(elevations.length)];
    const squares = CANDIDATES.map(() => 0);
    const dayStride = Math.ceil((to - from) / MOST_DAYS);

    for await (const partition of daysOf(archive, to * DAY_MINUTES, artifacts)) {
      for (const [day, readings] of partition) {
        const { site, minute, value } = readings;
        const stride = Math.ceil(site.length / MOST_A_DAY);
        for (const [d, days] of day >= from && (day - from) % dayStride === 0 ? DAYS.entries() : []) {
          climate.foldDates(day, days, bySeries);
          for (let at = Math.abs(day) % stride; at < site.length; at += stride) {
            const [place, time] = [places.at(site[at]), minute[at] - day * DAY_MINUTES];
            for (const [h, hours] of HOURS.entries()) {
              foldTimes(bySeries, series, time, hours, bySite);
              for (const [k, km] of KM.entries()) {
                const [weight, near] = foldSites(bySite, place.weights(km), elevations);
                const mean =
                  weight > 1e-200 ? near : climate.exactly(place, day, time, { km, days, hours }, elevations)[0];
                squares[(d * HOURS.length + h) * KM.length + k] += (mean - value[at]) ** 2;
              }
            }
          }
        }
        climate.add(day, readings);
      }
    }
    return squares;
  },
);

export interface SelectInput extends Pick<Params, 'distanceWidth' | 'dateWidth' | 'timeWidth' | 'wrapDates'> {
  /** What `tune` gave for each fold. */
  trials: number[][];
}

/** Chooses the seasonal widths with the least error over all folds. The plain kernels take theirs from the flags. */
export const select = step({ pool: 'io' }, ({ trials, ...flags }: SelectInput): History['widths'] => {
  const totals = CANDIDATES.map((_, index) => trials.reduce((sum, squares) => sum + squares[index], 0));
  return {
    plain: { km: flags.distanceWidth, days: flags.dateWidth, hours: flags.timeWidth, wrap: flags.wrapDates },
    seasonal: CANDIDATES[totals.indexOf(Math.min(...totals))],
  };
});
