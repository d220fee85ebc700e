import { defineForecaster, type ForecastInput } from 'headrace/pipeline';
import type { AirModel, ModelName } from './models/model.ts';
import type { predictParams } from './params.ts';

/** One day's mean PM2.5, in µg/m³, with the 80% interval. */
interface AirQuality {
  date: string;
  /** The mean of the day before. */
  today: number;
  predicted: number;
  low: number;
  high: number;
  /** The US air quality index of the forecast, and its category. */
  aqi: number;
  category: string;
  /** The model that made it: `tabular`, where the best one lacks its image or TensorFlow. */
  model: ModelName;
  median?: number;
}

export default defineForecaster<AirModel, ForecastInput<typeof predictParams>, AirQuality>();
