import { z } from '../zod.bundled.ts';

export interface FileOptions {
  /** A value that matches, and is no file, stays as it is, for the pipeline to download. */
  ids?: RegExp;
  /** Files for which this names one folder travel as one zip file. It also gets the number of files in all. */
  bundle?(path: string, files: number): string | undefined;
  /** Where a file's companion may be. The first of these that exists is stored with it. */
  companion?(path: string): string[];
}

/** One parameter, as flags and docs see it. */
export interface Field {
  key: string;
  flag: string;
  type: 'string' | 'number' | 'boolean';
  list: boolean;
  files?: FileOptions;
  /** What stands for the value in `--help`. */
  value: string;
  description: string;
  default?: unknown;
  /** Its key among a schedule's parameters, where that is another. */
  scheduledAs?: string;
}

export function flagOf(key: string): string {
  return `--${key.replace(/(?<=.)[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)}`;
}

export function fieldsOf(schema: z.ZodObject): Field[] {
  return Object.entries(schema.shape).map(([key, outer]: [string, z.ZodType]) => {
    const meta = (outer.meta() ?? {}) as Partial<Field>;
    const inner = unwrap(outer);
    const item = inner instanceof z.ZodArray ? unwrap(inner.element as z.ZodType) : inner;
    const type = item.def.type === 'number' || item.def.type === 'boolean' ? item.def.type : 'string';
    const choices = item instanceof z.ZodEnum ? item.options.join('|') : undefined;
    const fallback = outer instanceof z.ZodDefault ? outer.def.defaultValue : undefined;
    return {
      key,
      flag: flagOf(key),
      type,
      list: inner instanceof z.ZodArray,
      files: meta.files,
      scheduledAs: meta.scheduledAs,
      value: meta.value ?? choices ?? (type === 'number' ? 'N' : 'TEXT'),
      description: meta.description ?? '',
      default: fallback === false || String(fallback) === '' ? undefined : fallback,
    };
  });
}

function unwrap(schema: z.ZodType): z.ZodType {
  return schema instanceof z.ZodOptional || schema instanceof z.ZodDefault
    ? unwrap(schema.unwrap() as z.ZodType)
    : schema;
}

/** As `--help` shows it. A switch that is on by default has a flag that turns it off. */
export function usageOf({ flag, type, value, list, files, default: fallback }: Field): string {
  if (type === 'boolean') return fallback ? flag.replace('--', '--no-') : flag;
  if (files) return `${flag} <${value}...>`;
  // A value such as LAT,LON spells its list out.
  return `${flag} <${value}${list && !value.includes(',') ? ',...' : ''}>`;
}

/** By its key, in any spelling of its words. */
export function findField(fields: Field[], key: string): Field | undefined {
  const fold = (name: string): string => name.replace(/[-_]/g, '').toLowerCase();
  return fields.find((field) => fold(field.key) === fold(key));
}
