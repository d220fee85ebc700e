import type { Pipeline } from 'headrace/pipeline';
import { type AirParams, predictSchema, runSchema } from './params.ts';

export const air: Pipeline = {
  name: 'air',
  summary: "tomorrow's PM2.5, from today's readings, weather and satellite images",
  steps: new URL('./steps.js', import.meta.url).href,
  params: { run: runSchema, predict: predictSchema },
  example: 'run air --pm25 my-readings.csv --lat 39.95 --lon 116.47 --weather open-meteo',
  daily: true,
  async cannotBeScheduled(params) {
    const { locationIds, pm25 } = params as AirParams;
    if (locationIds.length === 0 || pm25.length > 0) return undefined;
    const { apiKey, NO_KEY } = await import('./sources/openaq.ts');
    return apiKey() ? undefined : NO_KEY;
  },
};
