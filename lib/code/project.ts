import { existsSync } from 'node:fs';
import { readdir } from 'node:fs/promises';
import { join } from 'node:path';
import { InputError } from '../errors.ts';
import { type Compiled, compile } from './compile.ts';

export const CONFIG_FILE = 'temporal.config.ts';

/** A folder of `pipelines/`: its three modules, or else why they do not compile. */
export type PipelineCode = { name: string } & (
  | { definition: Compiled; steps: Compiled; workflows: Compiled; fault?: undefined }
  | { fault: string }
);

/** A project's own code at one moment. Plain JSON, so it can be sent to a child process. */
export interface ProjectCode {
  config?: Compiled;
  pipelines: PipelineCode[];
}

const pinned = new WeakMap<object, ProjectCode>();

/** Ties a run's settings to its code, so that a step which has the settings never reads the config from the disk. */
export function pinCode(settings: object, code: ProjectCode): void {
  pinned.set(settings, code);
}

export const pinnedCode = (settings: object): ProjectCode | undefined => pinned.get(settings);

export async function compileConfig(project: string): Promise<Compiled | undefined> {
  const path = join(project, CONFIG_FILE);
  return existsSync(path) ? compile(path, project) : undefined;
}

/** Each folder of a project's `pipelines/` that has the three files is a pipeline of that name. */
export async function compilePipelines(project: string): Promise<PipelineCode[]> {
  const names = (await readdir(join(project, 'pipelines')).catch(() => [])).sort();
  return (await Promise.all(names.map((name) => compilePipeline(project, name)))).flat();
}

/** The list is empty where the project has no pipeline of that name. */
export async function compilePipeline(project: string, name: string): Promise<PipelineCode[]> {
  const paths = ['pipeline.ts', 'steps.ts', 'workflow.ts'].map((file) => join(project, 'pipelines', name, file));
  if (!paths.every(existsSync)) return [];
  const compiling = [compile(paths[0], project), compile(paths[1], project), compile(paths[2], project, 'workflow')];
  await Promise.allSettled(compiling);
  try {
    // Of several faults, the one that is reported does not depend on which was found first.
    return [{ name, definition: await compiling[0], steps: await compiling[1], workflows: await compiling[2] }];
  } catch (error) {
    if (error instanceof InputError) return [{ name, fault: error.message }];
    throw error;
  }
}
