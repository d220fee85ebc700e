import { findPipelines } from '../lib/pipeline/find.ts';
import type { Pipeline } from '../lib/pipeline/pipeline.ts';
import { air } from './air/pipeline.ts';
import { taxi } from './taxi/pipeline.ts';
import { temperature } from './temperature/pipeline.ts';
import { traces } from './traces/pipeline.ts';
import { vectors } from './vectors/pipeline.ts';

export const pipelines: Pipeline[] = [taxi, temperature, air, traces, vectors];

/** The other workflows' and steps' names. */
export const TAKEN = ['dailyForecast', 'backfill', 'fanOutPart', 'shared'];

/** Those, and the project's own. */
export async function loadPipelines(folder: string): Promise<Pipeline[]> {
  return [...pipelines, ...(await findPipelines(folder, [...pipelines.map(({ name }) => name), ...TAKEN]))];
}
