import { readFile } from 'node:fs/promises';
import { resolve } from 'node:path';
import { type Command, Option } from 'commander';
import { InputError } from '../../lib/errors.ts';
import { type Field, fieldsOf, usageOf } from '../../lib/pipeline/fields.ts';
import type { Pipeline } from '../../lib/pipeline/pipeline.ts';
import { parseJson } from '../../lib/read/json.ts';
import type { RunKind } from '../../lib/runs/log.ts';
import { addOutputOptions, attend, type OutputOptions } from './attend.ts';
import { openWorkspace } from './workspace.ts';

/** Adds `run PIPELINE` or `predict PIPELINE`, with a flag for each parameter. */
export function addPipelineCommand(parent: Command, pipeline: Pipeline, kind: RunKind): void {
  const command = parent.command(pipeline.name).description(pipeline.summary);
  // Its flags are unknown, and the fault is what to report.
  if (pipeline.fault) command.allowUnknownOption().allowExcessArguments();
  const flags = fieldsOf(pipeline.params[kind]).map((field) => ({ field, option: optionOf(field) }));
  for (const { option } of flags) command.addOption(option);
  command.option('--params <FILE>', 'parameters as JSON; flags take precedence');
  addOutputOptions(command).action(async (options: OutputOptions & Record<string, unknown>) => {
    const given = flags.flatMap(({ field, option }) => {
      const value = options[option.attributeName()];
      return command.getOptionValueSource(option.attributeName()) === 'cli' ? [[field.key, value]] : [];
    });
    const params = { ...(await readParams(options.params as string | undefined)), ...Object.fromEntries(given) };
    const workspace = await openWorkspace();
    const { prepareRun } = await import('../../lib/client/new-run.ts');
    const run = await prepareRun(pipeline, kind, params, workspace);
    await attend(workspace, { ...run, out: options.out && resolve(options.out) }, options);
  });
}

function optionOf(field: Field): Option {
  const shown = field.default === undefined || field.type === 'boolean' ? '' : ` (default: ${field.default})`;
  const option = new Option(usageOf(field), field.description + shown);
  return field.list ? option.argParser((value, earlier: string[] = []) => [...earlier, value]) : option;
}

async function readParams(file: string | undefined): Promise<object> {
  if (file === undefined) return {};
  const text = await readFile(file).then(
    (bytes) => new TextDecoder(bytes[0] === 0xff ? 'utf-16le' : 'utf-8').decode(bytes),
    () => {
      throw new InputError('there is no such file.', { file });
    },
  );
  const params = parseJson(text, file);
  if (typeof params === 'object' && params !== null && !Array.isArray(params)) return params;
  throw new InputError('the parameters must be one JSON object.', { file });
}
