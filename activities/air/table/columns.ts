import { mean } from 'headrace/ml';
import { calendar } from 'headrace/pipeline';
import type { Variable } from '../sources/series.ts';

/** A series as it is known at the cutoff: `hours(a, b)` are those from a to b hours before it. */
export type Past = (from: number, to: number) => Float32Array;

export function pastOf(values: Float32Array, cutoff: number): Past {
  return (from, to) => values.subarray(Math.max(0, cutoff - from), Math.max(0, cutoff - to));
}

const log = (value: number): number => Math.log(value + 2);

/** Places in `levelColumns`. */
export const LEVEL_COLUMNS = { today: 0, lastHour: 1, month: 8, season: [12, 13, 14, 15, 16, 17] };

/** The µg/m³ behind a column that stands against today's level. */
export function levelAt({ today, columns }: { today: number; columns: number[] }, column: number): number {
  return (today + 2) * Math.exp(columns[column]) - 2;
}

/** The level now, how the last hours stand to it, and the season. Their order is a part of the stored model. */
export function levelColumns(pm25: Past, day: number): number[] {
  const today = log(mean(pm25(24, 0)));
  // Where the last hours are missing, the latest that are known stand in.
  const latest = (hours: number): number =>
    log(
      mean(
        pm25(24, 0)
          .filter((value) => value >= 0)
          .slice(-hours),
      ),
    ) - today;
  const against = (from: number, to: number): number => log(mean(pm25(from, to))) - today;
  const logs = pm25(24, 0)
    .filter((value) => value >= 0)
    .map(log);
  const angle = (2 * Math.PI * day) / 365.25;
  const season = [Math.cos(angle), Math.sin(angle)];
  const evening = latest(2);
  return [
    today,
    ...[1, 3, 6].map(latest),
    ...[against(12, 6), against(24, 12), against(48, 24), against(7 * 24, 0), against(30 * 24, 0)],
    ...[Math.min(...logs) - today, Math.max(...logs) - today],
    Math.abs(evening + today - log(mean(pm25(30 * 24, 0)))),
    ...season,
    ...[Math.cos(2 * angle), Math.sin(2 * angle)],
    ...season.map((wave) => wave * evening),
    Number(calendar.dayOfWeek(day + 1) >= 5),
  ];
}

/** Per variable: the last hours, the day, and how they stand to the hours and the days before. */
export function weatherColumns(variable: Variable, series: Past): number[] {
  const squash = (value: number): number =>
    /^(wind|rain)/.test(variable) ? Math.sign(value) * Math.log1p(Math.abs(value)) : value;
  const at = (from: number, to: number): number => squash(mean(series(from, to)));
  const [evening, day] = [at(2, 0), at(24, 0)];
  return [evening, day, evening - at(8, 2), evening - at(26, 24), day - at(7 * 24, 0)];
}
