import type { Pipeline } from 'headrace/pipeline';
import { predictSchema, runSchema } from './params.ts';

export const traces: Pipeline = {
  name: 'traces',
  summary: 'the travel mode of GPS traces',
  steps: new URL('./steps.js', import.meta.url).href,
  params: { run: runSchema, predict: predictSchema },
  example: 'run traces --traces my-traces.jsonl --label-column mode --group-column user',
};
