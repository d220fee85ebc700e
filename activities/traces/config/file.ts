import type { z } from 'headrace/pipeline';
import { type FileRef, InputError, localFile, type StepContext } from 'headrace/pipeline';
import { parse, readText } from 'headrace/read';
import type { Wording } from '../phrases/words.ts';
import { isObject } from '../sources/json-object.ts';

/** Reads a config or metadata file, and lists the keys that the schema has no use for. */
export async function readSettings<T>(
  file: FileRef,
  schema: z.ZodType<T>,
  context: StepContext,
): Promise<{ value: T; unused: string[] }> {
  const given = withoutDescriptions(parse.json(await readText(await localFile(file, context), context), file.name));
  const parsed = schema.safeParse(given);
  if (parsed.success) return { value: parsed.data, unused: unusedKeys(given, parsed.data, '') };
  const [{ path, message }] = parsed.error.issues;
  throw new InputError(`${path.join('.') || 'its top level'}: ${message.replace(/^Invalid (input|option): /, '')}.`, {
    file: file.name,
  });
}

export function checkOps({ word_size: [size], desired_ops }: Wording, file: string): void {
  const outside = desired_ops.flat().find(([, from, to]) => Math.max(from, to) >= size);
  if (outside)
    throw new InputError(
      `desired_ops: ${JSON.stringify(outside)} is outside a word of ${size} points, counted from 0.`,
      { file },
    );
}

function withoutDescriptions(value: unknown): unknown {
  if (!isObject(value)) return value;
  const entries = Object.entries(value).filter(([key]) => key !== 'DESCRIPTION');
  return Object.fromEntries(entries.map(([key, inner]) => [key, withoutDescriptions(inner)]));
}

function unusedKeys(given: unknown, parsed: unknown, prefix: string): string[] {
  if (!isObject(given) || !isObject(parsed)) return [];
  return Object.keys(given).flatMap((key) =>
    key in parsed ? unusedKeys(given[key], parsed[key], `${prefix}${key}.`) : [prefix + key],
  );
}
