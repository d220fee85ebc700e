import { defineFormat, type Ref, round4, type Span, step } from 'headrace/pipeline';
import { type Fitted, type Forecast, forecastDay, MODELS } from './kernels/forecast.ts';
import { type Archive, walk } from './kernels/walk.ts';

export const FORECAST_COLUMNS = [...MODELS, 'low', 'high'] as const;

/** Test readings with their forecasts, column by column. */
export type Scored = Record<keyof Forecast | 'site' | 'minute' | 'actual', Float64Array>;

export const SCORED = defineFormat<Scored>('temperature-scored', 1);

/** Forecasts every reading of some test days, each from the days before its own. */
export const score = step(
  { pool: 'cpu' },
  async (
    { archive, fitted, days }: { archive: Archive; fitted: Fitted; days: Span },
    { artifacts },
  ): Promise<Ref<Scored>> => {
    const names = ['site', 'minute', 'actual', ...FORECAST_COLUMNS];
    const columns: Record<string, number[]> = Object.fromEntries(names.map((name) => [name, []]));
    await walk(archive, { widths: fitted.widths, days }, artifacts, (history, { day, readings, targets, normals }) => {
      for (const [at, forecast] of forecastDay(history, fitted, day, targets, normals).entries()) {
        columns.site.push(readings.site[at]);
        columns.minute.push(readings.minute[at]);
        columns.actual.push(round4(readings.value[at]));
        for (const name of FORECAST_COLUMNS) columns[name].push(forecast[name]);
      }
    });
    return artifacts.save(
      SCORED,
      Object.fromEntries(names.map((name) => [name, new Float64Array(columns[name])])) as Scored,
    );
  },
);
