import { defineForecaster, type ForecastInput } from 'headrace/pipeline';
import type { TaxiModel } from './models/model.ts';
import type { predictParams } from './params.ts';

/** One district's pickups in one hour, with the 80% interval. */
export interface Pickups {
  district: string;
  hour: string;
  predicted: number;
  low: number;
  high: number;
}

export default defineForecaster<TaxiModel, ForecastInput<typeof predictParams>, Pickups>();
