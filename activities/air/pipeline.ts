import type { Pipeline } from '../../lib/pipeline/pipeline.ts';
import { predictSchema, runSchema } from './params.ts';

export const air: Pipeline = {
  name: 'air',
  summary: "tomorrow's PM2.5, from today's readings, weather and satellite images",
  steps: new URL('./steps.js', import.meta.url).href,
  params: { run: runSchema, predict: predictSchema },
  example: 'run air --pm25 my-readings.csv --lat 39.95 --lon 116.47 --weather open-meteo',
  daily: true,
};
