import { type Asked, scoreForecasts, type Tracked } from '../../lib/forecasts/tracking.ts';
import { step } from '../../lib/steps/step.ts';
import { dayOf, formatDay, HOUR_MS, parseDay, WEEK_HOURS } from '../../lib/time.ts';
import type { Cleaned } from './clean.ts';
import { COUNTS } from './sources/counts.ts';
import { surveyFiles } from './table/survey.ts';

/** A day may lack the hour of a clock change, and so may the week before it. */
const WHOLE_DAY = 22 / 24;

/** Scores forecasts against the counts, beside the same hour last week. */
export const track = step(
  import.meta.url,
  async (input: Asked & { cleaned: Cleaned[] }, { artifacts }): Promise<Tracked> => {
    const { spans, parts } = await surveyFiles(input.cleaned, artifacts);
    const wanted = new Set(input.forecasts.flatMap(({ date }) => [parseDay(date), parseDay(date) - 7]));
    const counts = new Map<string, number>();
    for (const part of wanted.size > 0 ? parts : []) {
      const { districts, pickups } = await artifacts.load(COUNTS, part);
      for (const [at, hour] of pickups.hour.entries()) {
        if (!wanted.has(dayOf(hour))) continue;
        const key = `${hour} ${districts[pickups.district[at]]}`;
        counts.set(key, (counts.get(key) ?? 0) + pickups.count[at]);
      }
    }
    const countAt = (hour: number, district: unknown): number =>
      spans.some(([from, to]) => hour >= from && hour < to) ? (counts.get(`${hour} ${district}`) ?? 0) : Number.NaN;
    const midnight = 24 * parseDay(input.date);
    const last = spans.findLast(([from]) => from < midnight);
    return {
      lastDay: last && formatDay(dayOf(Math.min(last[1], midnight) - 1)),
      reachesDate: spans[spans.length - 1][1] > midnight,
      scores: await scoreForecasts(input, artifacts, WHOLE_DAY - 1e-9, (row) => {
        const hour = Date.parse(`${String(row.hour).replace(' ', 'T')}Z`) / HOUR_MS;
        return { actual: countAt(hour, row.district), baseline: countAt(hour - WEEK_HOURS, row.district) };
      }),
    };
  },
);
