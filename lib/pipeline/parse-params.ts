import type { z } from 'zod';
import { InputError } from '../errors.ts';
import { suggest } from '../nearest.ts';
import type { RunKind } from '../runs/log.ts';
import { type Field, fieldsOf, findField, flagOf } from './fields.ts';
import { importSteps } from './import-steps.ts';
import { type Pipeline, rowModelOf } from './pipeline.ts';

export interface Params {
  name?: string;
  force: string[];
  until?: string;
  refit?: boolean;
  approve?: boolean;
  [key: string]: unknown;
}

/** Checks parameters and applies their defaults. Flags, `--params` files and the Temporal UI all come through here. */
export async function parseParams(pipeline: Pipeline, kind: RunKind, input: unknown): Promise<Params> {
  if (pipeline.fault) throw new InputError(pipeline.fault);
  const schema = pipeline.params[kind];
  const parsed = schema.safeParse(coerce(fieldsOf(schema), input ?? {}), { reportInput: true });
  if (!parsed.success) throw new InputError(describe(parsed.error.issues[0]));
  const params = parsed.data as Params;
  if (params.force.length > 0) {
    const renamed = new Map(Object.entries(pipeline.renamedSteps ?? {}));
    params.force = params.force.map((name) => renamed.get(name) ?? name);
    const derived = rowModelOf(pipeline) ? ['predict', 'compare'] : [];
    const steps = ['download', ...derived, ...Object.keys(await importSteps(pipeline.steps, process.cwd()))];
    const unknown = params.force.find((name) => !steps.includes(name));
    if (unknown) throw new InputError(`--force: ${pipeline.name} has no step "${unknown}". ${suggest(unknown, steps)}`);
  }
  return params;
}

/** Accepts keys in any spelling of their words, numbers as text, and lists as one value or joined by commas. */
function coerce(fields: Field[], input: unknown): Record<string, unknown> {
  if (typeof input !== 'object' || Array.isArray(input)) throw new InputError('The parameters must be a JSON object.');
  const coerced: Record<string, unknown> = {};
  for (const [key, value] of Object.entries(input as object)) {
    const field = findField(fields, key);
    if (!field)
      throw new InputError(
        `Unknown parameter "${key}". ${suggest(
          key,
          fields.map((known) => known.key),
        )}`,
      );
    if (value === undefined || value === null) continue;
    const one = (item: unknown): unknown =>
      field.type === 'number' && typeof item === 'string' && /\d/.test(item) && Number.isFinite(Number(item))
        ? Number(item)
        : item;
    const split = (item: unknown): unknown[] =>
      typeof item === 'string' && !field.files ? item.split(',').map((part) => part.trim()) : [item];
    coerced[field.key] = field.list ? [value].flat().flatMap(split).map(one) : one(value);
  }
  return coerced;
}

function describe({ path, message, input }: z.core.$ZodIssue): string {
  if (path.length === 0) return message;
  if (input === undefined) return `${flagOf(String(path[0]))} is needed: ${message.replace(/^Invalid input: /, '')}.`;
  const given = ['string', 'number'].includes(typeof input) ? ` ${input}` : '';
  return `${flagOf(String(path[0]))}${given}: ${message.replace(/^Invalid (input|option): /, '')}.`;
}
