import {
  type Asked,
  calendar,
  distanceKm,
  formatDay,
  type Point,
  parseDay,
  scoreForecasts,
  step,
  type Tracked,
} from 'headrace/pipeline';
import { type Archive, daysOf } from './kernels/walk.ts';
import { SITES } from './sources/network.ts';

/** A reading this near in place and time stands for the actual value. */
const [NEAR_KM, NEAR_MINUTES] = [50, 30];

/** Scores forecasts against the nearest station's readings, once the readings have gone past their day. */
export const track = step(
  { pool: 'cpu' },
  async (input: Asked & Point & { archive: Archive }, { artifacts }): Promise<Tracked> => {
    const km = (await artifacts.load(SITES, input.archive.sites)).map((site) => distanceKm(input, site));
    const wanted = new Set(input.forecasts.flatMap(({ date }) => [-1, 0, 1].map((shift) => parseDay(date) + shift)));
    const [near, seen]: [{ km: number; minute: number; value: number }[], number[]] = [[], []];
    let end = Number.NEGATIVE_INFINITY;
    for await (const days of daysOf(input.archive, Number.POSITIVE_INFINITY, artifacts)) {
      for (const [day, { site, minute, value }] of days) {
        seen.push(day);
        end = minute[minute.length - 1];
        for (const [at, own] of wanted.has(day) ? site.entries() : [])
          if (km[own] <= NEAR_KM) near.push({ km: km[own], minute: minute[at], value: value[at] });
      }
    }
    near.sort((a, b) => a.km - b.km);
    const scores = await scoreForecasts(input, artifacts, 0, (row) => {
      const minute =
        calendar.instantIn(String(row.time_zone), Date.parse(`${String(row.time).replace(' ', 'T')}Z`)) / 60_000;
      return {
        actual: near.find((reading) => Math.abs(reading.minute - minute) <= NEAR_MINUTES)?.value ?? Number.NaN,
        baseline: Number(row.baseline),
      };
    });
    const lastDay = seen.findLast((day) => day < parseDay(input.date));
    return {
      lastDay: lastDay === undefined ? undefined : formatDay(lastDay),
      reachesDate: end >= 1440 * parseDay(input.date),
      scores: scores.map((score, at) => (end >= 1440 * (parseDay(input.forecasts[at].date) + 0.75) ? score : null)),
    };
  },
);
