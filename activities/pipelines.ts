import { compilePipelines, type PipelineCode } from '../lib/code/project.ts';
import { checkName, openPipeline } from '../lib/pipeline/find.ts';
import type { Pipeline } from '../lib/pipeline/pipeline.ts';
import { air } from './air/pipeline.ts';
import { taxi } from './taxi/pipeline.ts';
import { temperature } from './temperature/pipeline.ts';
import { traces } from './traces/pipeline.ts';
import { vectors } from './vectors/pipeline.ts';

export const pipelines: Pipeline[] = [taxi, temperature, air, traces, vectors];

/** The other workflows' and steps' names. */
export const TAKEN = ['dailyForecast', 'backfill', 'fanOutPart', 'shared'];

/** The built-in pipelines, plus those in the project's pipelines folder: as `code` has them, or else as the disk does. */
export async function loadPipelines(folder: string, code?: PipelineCode[]): Promise<Pipeline[]> {
  const own = code ?? (await compilePipelines(folder));
  for (const { name } of own) checkName(name, [...pipelines.map((pipeline) => pipeline.name), ...TAKEN]);
  return [...pipelines, ...(await Promise.all(own.map((one) => openPipeline(one, folder))))];
}
