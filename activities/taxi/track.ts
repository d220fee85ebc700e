import { sum } from 'headrace/ml';
import { type Asked, calendar, formatDay, parseDay, scoreForecasts, step, type Tracked } from 'headrace/pipeline';
import { idKey } from 'headrace/read';
import type { Cleaned } from './clean.ts';
import { COUNTS, extentOf } from './sources/counts.ts';
import { findSilences } from './table/silences.ts';
import { surveyFiles } from './table/survey.ts';
import { WEEK_HOURS } from './week.ts';

/** The share of a day's hours that a score needs. The day and its baseline may each lack the hour of a clock change. */
const WHOLE_DAY = 22 / 24;
/** Enough weeks to tell a series that has stopped from a quiet one. */
const LOOK_BACK_DAYS = 35;

/** Scores forecasts against the counts, beside the same hour last week. */
export const track = step(
  { pool: 'cpu' },
  async (input: Asked & { cleaned: Cleaned[] }, { artifacts }): Promise<Tracked> => {
    const { spans, parts, placing, spellings } = await surveyFiles(input.cleaned, artifacts);
    const days = input.forecasts.map(({ date }) => parseDay(date));
    const end = extentOf(spans).to;
    const from = 24 * (Math.min(...days) - LOOK_BACK_DAYS);
    const to = Math.min(24 * (Math.max(...days) + 1), end);
    const isCovered = (hour: number): boolean => spans.some((span) => hour >= span.from && hour < span.to);
    const covered = Array.from({ length: days.length > 0 ? to - from : 0 }, (_, at) => from + at).filter(isCovered);
    const mainOf = new Map([...spellings].map(([id, [main]]) => [idKey(id), main]));
    const keyOf = (id: string): string => spellings.get(id)?.[0] ?? mainOf.get(idKey(id)) ?? id;
    const series = new Map<string, Map<number, number>>();
    for (const part of covered.length > 0 ? parts : []) {
      const { districts, pickups } = await artifacts.load(COUNTS, part);
      const keys = districts.map(keyOf);
      for (const [at, hour] of pickups.hour.entries()) {
        if (hour < from || hour >= to) continue;
        const own = series.get(keys[pickups.district[at]]) ?? new Map<number, number>();
        series.set(keys[pickups.district[at]], own.set(hour, (own.get(hour) ?? 0) + pickups.count[at]));
      }
    }
    for (const own of placing === 'zone' ? series.values() : []) {
      const heard = Uint8Array.from(covered, (hour) => Number(own.has(hour)));
      for (const span of findSilences(heard, sum([...own.values()].filter(Boolean))))
        for (const hour of covered.slice(span.from, span.to)) own.set(hour, Number.NaN);
    }
    const midnight = 24 * parseDay(input.date);
    const last = spans.findLast((span) => span.from < midnight);
    return {
      lastDay: last && formatDay(calendar.dayOf(Math.min(last.to, midnight) - 1)),
      reachesDate: end > midnight,
      scores: await scoreForecasts(input, artifacts, WHOLE_DAY - 1e-9, (row) => {
        const hour = Date.parse(`${String(row.hour).replace(' ', 'T')}Z`) / calendar.HOUR_MS;
        if (!isCovered(hour) || !isCovered(hour - WEEK_HOURS)) return { actual: Number.NaN, baseline: Number.NaN };
        const own = series.get(keyOf(String(row.district)));
        const [actual, baseline] = [own?.get(hour) ?? 0, own?.get(hour - WEEK_HOURS) ?? 0];
        const isGone = placing === 'zone' && !own;
        return isGone || Number.isNaN(actual + baseline) ? undefined : { actual, baseline };
      }),
    };
  },
);
