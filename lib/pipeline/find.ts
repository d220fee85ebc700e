import { existsSync } from 'node:fs';
import { readdir } from 'node:fs/promises';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { importSource } from '../config/import-source.ts';
import { InputError } from '../errors.ts';
import type { Pipeline, PipelineDefinition } from './pipeline.ts';

export function checkName(name: string, taken: string[]): void {
  if (!/^[a-z][a-z0-9-]{0,39}$/.test(name))
    throw new InputError(`${name} cannot name a pipeline. Use up to 40 small letters, digits and -, from a letter on.`);
  if (taken.includes(name)) throw new InputError(`There is a pipeline named ${name} already.`);
}

/** Each folder of a project's `pipelines/` that has a `pipeline.ts` is a pipeline of that name. */
export async function findPipelines(project: string, taken: string[]): Promise<Pipeline[]> {
  const found: Pipeline[] = [];
  for (const name of (await readdir(join(project, 'pipelines')).catch(() => [])).sort()) {
    const [definition, steps, workflows] = ['pipeline.ts', 'steps.ts', 'workflow.ts'].map((file) =>
      join(project, 'pipelines', name, file),
    );
    if (![definition, steps, workflows].every(existsSync)) continue;
    checkName(name, taken);
    const { default: own } = await importSource<{ default?: PipelineDefinition }>(definition);
    if (!own?.params?.run?.shape || !own.params.predict?.shape)
      throw new InputError('its default export needs params.run and params.predict, each a z.object.', {
        file: `pipelines/${name}/pipeline.ts`,
      });
    found.push({ ...own, name, steps: pathToFileURL(steps).href, workflows });
  }
  return found;
}
