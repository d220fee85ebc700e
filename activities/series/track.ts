import {
  type Artifacts,
  type Asked,
  formatDay,
  InputError,
  parseDay,
  type Row,
  scoreForecasts,
  step,
  type Tracked,
} from 'headrace/pipeline';
import { DAY_MINUTES, endOf, timeAt } from './grid.ts';
import { cyclesOf } from './models/seasons.ts';
import { type Panel, SERIES, type Series } from './panel.ts';
import { firstFrom } from './sources/coverage.ts';
import { indexOfTime } from './times.ts';

/** The share of a day's rows that a score needs. */
const MOST_ROWS = 0.8;
/** A series whose last value lies further before a forecast's day than this many steps has no part in its score. */
const LOOK_BACK = 100;

/** Scores each forecast on the steps of its own day, or on its first step, beside the seasonal naive forecast. */
export const track = step(
  { pool: 'cpu' },
  async ({ panel, season, ...asked }: Asked & { panel: Panel; season?: number }, { artifacts }): Promise<Tracked> => {
    const { grid, span } = panel;
    if (grid.unit === 'number') throw new InputError('A daily forecast needs dates, and these times are counts.');
    const period = season ?? cyclesOf(grid)[0] ?? 1;
    const stepsBefore = (date: string, days = 0): number => firstFrom(grid, (parseDay(date) + days) * DAY_MINUTES);

    const earliest = Math.min(...asked.forecasts.map(({ date }) => stepsBefore(date)));
    const recent = asked.forecasts.length > 0 && (await recentValues(panel, earliest - period - LOOK_BACK, artifacts));
    const scores: Tracked['scores'] = [];
    for (const forecast of asked.forecasts) {
      const day = { from: stepsBefore(forecast.date), to: stepsBefore(forecast.date, 1) };
      const lookUp = lookUpIn(recent || new Map(), panel, day, period);
      scores.push(...(await scoreForecasts({ ...asked, forecasts: [forecast] }, artifacts, MOST_ROWS, lookUp)));
    }

    // The data is up to date until the step after its last one is over.
    const last = Math.min(span.to, stepsBefore(asked.date)) - 1;
    const dueDay = grid.unit === 'minute' ? timeAt(grid, last) / DAY_MINUTES : endOf(grid, last + 1) / DAY_MINUTES - 2;
    const pausesUntil = Math.floor(timeAt(grid, last + 1) / DAY_MINUTES) - 1;
    const lastDay = Math.min(parseDay(asked.date) - 1, Math.max(Math.floor(dueDay), pausesUntil));
    return { lastDay: last >= span.from ? formatDay(lastDay) : undefined, reachesDate: span.to > last + 1, scores };
  },
);

async function recentValues(panel: Panel, from: number, artifacts: Artifacts): Promise<Map<string, Series>> {
  const recent = new Map<string, Series>();
  for (const partition of panel.partitions) {
    for (const series of await artifacts.load(SERIES, partition.series)) {
      const skipped = Math.max(0, from - series.start);
      recent.set(series.id, {
        ...series,
        start: series.start + skipped,
        values: series.values.slice(skipped),
        known: [],
      });
    }
  }
  return recent;
}

/** A forecast lists each series' steps in order, so its first row shows where its history ended. */
function lookUpIn(
  recent: Map<string, Series>,
  panel: Panel,
  day: { from: number; to: number },
  period: number,
): (row: Row) => { actual: number; baseline: number } | undefined {
  const origins = new Map<string, number>();
  return ({ id, time }) => {
    const series = recent.get(String(id));
    if (!series) return undefined;
    const index = indexOfTime(panel, series, String(time));
    const origin = origins.get(series.id) ?? index;
    origins.set(series.id, origin);
    if (index !== origin && (index < day.from || index >= day.to)) return undefined;
    if (index >= panel.span.to) return { actual: Number.NaN, baseline: Number.NaN };
    const lag = index - period * Math.ceil((index - origin + 1) / period);
    const [actual, seasonal, latest] = [index, lag, origin - 1].map((at) => series.values[at - series.start]);
    const baseline = Number.isFinite(seasonal) ? seasonal : latest;
    return Number.isFinite(actual + baseline) ? { actual, baseline } : undefined;
  };
}
