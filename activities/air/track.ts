import { type Asked, formatDay, parseDay, type Ref, scoreForecasts, step, type Tracked } from 'headrace/pipeline';
import { dayMean, HOURLY, type Hourly } from './sources/series.ts';

/** Scores forecasts against the day's mean, beside no change from the day before. */
export const track = step(
  { pool: 'cpu' },
  async (input: Asked & { hourly: Ref<Hourly>; cutoffHour: number }, { artifacts }): Promise<Tracked> => {
    const { first, pm25 } = await artifacts.load(HOURLY, input.hourly);
    const meanOf = (day: number, hour = 24): number => dayMean(pm25, 24 * day + hour - first);
    let lastDay = parseDay(input.date) - 1;
    while (24 * lastDay >= first && !(meanOf(lastDay, input.cutoffHour) > 0)) lastDay--;
    return {
      lastDay: 24 * lastDay >= first ? formatDay(lastDay) : undefined,
      reachesDate: first + pm25.length > 24 * parseDay(input.date),
      scores: await scoreForecasts(input, artifacts, 1, (row) => ({
        actual: meanOf(parseDay(String(row.date))),
        baseline: Number(row.today),
      })),
    };
  },
);
