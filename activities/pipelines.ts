import { compilePipelines, type PipelineCode } from '../lib/code/project.ts';
import { checkName, openPipeline } from '../lib/pipeline/find.ts';
import type { Pipeline } from '../lib/pipeline/pipeline.ts';
import * as air from './air/pipeline.ts';
import * as taxi from './taxi/pipeline.ts';
import * as temperature from './temperature/pipeline.ts';
import * as traces from './traces/pipeline.ts';
import * as vectors from './vectors/pipeline.ts';

/** The one list of built-in pipelines. Each has a folder here, and a file in workflows/, under its name. */
const BUILT_IN = { taxi, temperature, air, traces, vectors };

export type BuiltIn = typeof BUILT_IN;

export const pipelines: Pipeline[] = Object.entries(BUILT_IN).map(([name, { default: definition }]) => ({
  ...definition,
  name,
  steps: new URL(`./${name}/steps.js`, import.meta.url).href,
}));

/** The names of the kit's own workflows and steps, which no pipeline may take. */
export const TAKEN = ['dailyForecast', 'backfill', 'fanOutPart', 'shared'];

/** The built-in pipelines, plus those in the project's pipelines folder: as `code` has them, or else as the disk does. */
export async function loadPipelines(folder: string, code?: PipelineCode[]): Promise<Pipeline[]> {
  const own = code ?? (await compilePipelines(folder));
  for (const { name } of own) checkName(name, [...pipelines.map((pipeline) => pipeline.name), ...TAKEN]);
  return [...pipelines, ...(await Promise.all(own.map((one) => openPipeline(one, folder))))];
}
