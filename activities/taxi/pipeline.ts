import type { Pipeline } from 'headrace/pipeline';
import { predictSchema, runSchema } from './params.ts';

export const taxi: Pipeline = {
  name: 'taxi',
  summary: 'hourly pickups per district, from trips or counts',
  steps: new URL('./steps.js', import.meta.url).href,
  params: { run: runSchema, predict: predictSchema },
  example: 'run taxi --service green --months 2024-01..2024-06',
  daily: true,
};
