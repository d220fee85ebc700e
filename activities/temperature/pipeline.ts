import type { Pipeline } from 'headrace/pipeline';
import { predictSchema, runSchema } from './params.ts';

export const temperature: Pipeline = {
  name: 'temperature',
  summary: 'the temperature at any place and day, from station readings',
  steps: new URL('./steps.js', import.meta.url).href,
  params: { run: runSchema, predict: predictSchema },
  example: 'run temperature --near 58.41,15.62 --radius 40',
  daily: true,
};
