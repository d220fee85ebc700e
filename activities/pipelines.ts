import type { Pipeline } from '../lib/pipeline/pipeline.ts';
import { air } from './air/pipeline.ts';
import { taxi } from './taxi/pipeline.ts';
import { temperature } from './temperature/pipeline.ts';
import { traces } from './traces/pipeline.ts';
import { vectors } from './vectors/pipeline.ts';

export const pipelines: Pipeline[] = [taxi, temperature, air, traces, vectors];

export async function loadPipelines(_folder: string): Promise<Pipeline[]> {
  return pipelines;
}
