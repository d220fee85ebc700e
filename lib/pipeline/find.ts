import { importChecked } from '../code/load.ts';
import type { PipelineCode } from '../code/project.ts';
import { InputError, messageOf } from '../errors.ts';
import { suggest } from '../nearest.ts';
import type { RunRecord } from '../runs/log.ts';
import { z } from '../zod.bundled.ts';
import { isOwn, type Pipeline, type PipelineDefinition } from './pipeline.ts';

export function checkName(name: string, taken: string[]): void {
  if (!/^[a-z][a-z0-9-]{0,39}$/.test(name))
    throw new InputError(`${name} cannot name a pipeline. Use up to 40 small letters, digits and -, from a letter on.`);
  if (taken.includes(name)) throw new InputError(`There is a pipeline named ${name} already.`);
}

/** Reads the definition of a project's pipeline. A broken one has a `fault`, and keeps no other from running. */
export async function openPipeline(code: PipelineCode, project: string): Promise<Pipeline> {
  const { name } = code;
  try {
    if (code.fault !== undefined) throw new InputError(code.fault);
    const { default: own } = await importChecked<{ default?: PipelineDefinition }>(code.definition, project);
    if (!own?.params?.run?.shape || !own.params.predict?.shape)
      throw new InputError('its default export needs params.run and params.predict, each a z.object.', {
        file: `pipelines/${name}/pipeline.ts`,
      });
    return { ...own, name, steps: code.steps, definition: code.definition, workflows: code.workflows };
  } catch (error) {
    const [fault, none] = [messageOf(error), z.object({})];
    return { name, summary: `broken: ${fault}`, steps: '', params: { run: none, predict: none }, fault };
  }
}

/** Fails where there is no such pipeline, or it is broken. */
export function pipelineNamed(pipelines: Pipeline[], name: string): Pipeline {
  const pipeline = pipelines.find((own) => own.name === name);
  if (pipeline?.fault) throw new InputError(pipeline.fault);
  if (pipeline) return pipeline;
  const names = pipelines.map((own) => own.name);
  throw new InputError(`There is no pipeline ${name}. ${suggest(name, names)}`);
}

/** Fails where a run began with a project's pipeline and would go on with the built-in one of that name, or the reverse. */
export function checkOrigin(run: RunRecord | undefined, pipeline: Pipeline): void {
  const { name } = pipeline;
  if (run?.pipeline !== name || run.isOwn === undefined || run.isOwn === isOwn(pipeline)) return;
  throw new InputError(
    run.isOwn
      ? `This run is of the project's own ${name} pipeline, but the worker has only the built-in one. Put pipelines/${name} in its folder.`
      : `This run is of the built-in ${name} pipeline, but the worker's pipelines/${name} takes its place. Rename that folder, or start a new run with it.`,
  );
}
