import { defineForecaster, type ForecastInput } from 'headrace/pipeline';
import type { predictParams } from './params.ts';
import type { SeriesModel } from './version.ts';

/** One series' forecast for one step. Further intervals have their level in their names, as `low95` and `high95` do. */
export interface Forecast {
  id: string;
  /** An ISO date or time, or a number where the data's times are counts. */
  time: string | number;
  predicted: number;
  low: number;
  high: number;
  [end: `${'low' | 'high'}${number}`]: number;
}

export default defineForecaster<SeriesModel, ForecastInput<typeof predictParams>, Forecast>();
