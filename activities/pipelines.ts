import { compilePipeline, compilePipelines, type PipelineCode } from '../lib/code/project.ts';
import { checkName, openPipeline, pipelineNamed } from '../lib/pipeline/find.ts';
import type { Pipeline } from '../lib/pipeline/pipeline.ts';
import * as air from './air/pipeline.ts';
import * as series from './series/pipeline.ts';
import * as taxi from './taxi/pipeline.ts';
import * as temperature from './temperature/pipeline.ts';
import * as traces from './traces/pipeline.ts';
import * as vectors from './vectors/pipeline.ts';

/** The one list of built-in pipelines. Each has a folder here, and a file in workflows/, under its name. */
const BUILT_IN = { series, taxi, temperature, air, traces, vectors };

export type BuiltIn = typeof BUILT_IN;

export const pipelines: Pipeline[] = Object.entries(BUILT_IN).map(([name, { default: definition }]) => ({
  ...definition,
  name,
  steps: new URL(`./${name}/steps.js`, import.meta.url).href,
}));

/** The names that `new` has always refused. It must go on accepting that of any later built-in pipeline. */
export const FIRST_BUILT_IN = ['taxi', 'temperature', 'air', 'traces', 'vectors'] as const;

/** The names of the kit's own workflows and steps, which no pipeline may take. */
export const TAKEN = ['dailyForecast', 'backfill', 'fanOutPart', 'shared'];

/**
 * The built-in pipelines, plus those in the project's pipelines folder: as `code` has them, or else as the disk does.
 * A project's pipeline, even a broken one, takes the place of a built-in one of the same name.
 */
export async function loadPipelines(folder: string, code?: PipelineCode[]): Promise<Pipeline[]> {
  const own = code ?? (await compilePipelines(folder));
  for (const { name } of own) checkName(name, TAKEN);
  const builtIn = pipelines.filter(({ name }) => !own.some((one) => one.name === name));
  return [...builtIn, ...(await Promise.all(own.map((one) => openPipeline(one, folder))))];
}

/** One sound pipeline. For a built-in one's name, it compiles at most the project's folder of that name. */
export async function loadPipeline(folder: string, name: string): Promise<Pipeline> {
  const code = Object.hasOwn(BUILT_IN, name) ? await compilePipeline(folder, name) : undefined;
  return pipelineNamed(await loadPipelines(folder, code), name);
}
