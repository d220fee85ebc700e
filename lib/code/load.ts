import { SourceMap, type SourceMapping } from 'node:module';
import { resolve } from 'node:path';
import { unescape as unescapeUrl } from 'node:querystring';
import { InputError, messageOf } from '../errors.ts';
import type { Compiled } from './compile.ts';
import { packageFolderOf, shownPath } from './files.ts';
import { BASE } from './resolver.ts';

/** What stack traces call a compiled script. Vitest's give its whole URL, which ends in the same way. */
const FRAME = /(?:data:text\/javascript;[^#\s]*#\d+-)?headrace-code:([0-9a-f]{64}):(\d+):(\d+)/g;

/** Each is parsed on first need. */
const maps = new Map<string, string | SourceMap>();
const modules = new WeakMap<Compiled, Promise<unknown>>();
let evaluations = 0;

/** Runs compiled code, from memory: once for each compilation, or with `fresh` each time. */
export function importCompiled<Module>(compiled: Compiled, { fresh = false } = {}): Promise<Module> {
  const { id, code, map } = compiled;
  const known = modules.get(compiled);
  if (known && !fresh) return known as Promise<Module>;
  const script = Buffer.from(`${code}\n//# sourceURL=headrace-code:${id}`).toString('base64');
  const module = import(`data:text/javascript;base64,${script}#${evaluations++}-headrace-code:${id}`);
  maps.set(id, map);
  modules.set(compiled, module);
  module.catch(() => modules.delete(compiled));
  return module;
}

/** As `importCompiled`. What the module throws is an `InputError` that names its place. */
export function importChecked<Module>(
  compiled: Compiled,
  project: string,
  options = { fresh: false },
): Promise<Module> {
  return importCompiled<Module>(compiled, options).catch((error: unknown) => {
    const message = messageOf(error).replace(/data:text\/javascript;\S+/g, 'this file');
    const place = syntaxPlaceOf(error, project) ??
      placeOf(error, project) ?? { file: shownPath(compiled.path, project) };
    throw new InputError(message.trim().replace(/\s*\n\s*/g, ' '), place);
  });
}

/** A stack trace with the project's own files and lines, in place of compiled scripts'. */
export function sourceStack(stack: string): string {
  return stack.replace(FRAME, (frame, id, line, column) => {
    const place = sourceOf(id, Number(line), Number(column));
    return place ? `${place.file}:${place.line}` : frame;
  });
}

/** The innermost line of the project's own code that an error passed through. */
export function placeOf(error: unknown, project: string): { file: string; line: number } | undefined {
  for (const [, id, line, column] of String((error as Error | undefined)?.stack).matchAll(FRAME)) {
    const place = sourceOf(id, Number(line), Number(column));
    if (place && !packageFolderOf(place.file)) return { ...place, file: shownPath(place.file, project) };
  }
  return undefined;
}

/** The module that called the function in which `origin` was made: a path, or the URL of one that Node loaded itself. */
export function moduleOf(origin: Error | undefined): string | undefined {
  const caller = origin?.stack?.split('\n')[2] ?? '';
  const [[, id, line, column] = []] = caller.matchAll(FRAME);
  if (id) return sourceOf(id, Number(line), Number(column))?.file;
  return /^\s*at (?:[^(]* \()?(.+?)(?::\d+){1,2}\)?$/.exec(caller)?.[1];
}

/** Node starts the stack of a CommonJS module's syntax error with its place. */
function syntaxPlaceOf(error: unknown, project: string): { file: string; line: number } | undefined {
  const [, path, line] = /^(\/.+):(\d+)\n/.exec(String((error as Error | undefined)?.stack)) ?? [];
  return path ? { file: shownPath(path, project), line: Number(line) } : undefined;
}

function sourceOf(id: string, line: number, column: number): { file: string; line: number } | undefined {
  const known = maps.get(id);
  const map = typeof known === 'string' ? new SourceMap(JSON.parse(known)) : known;
  if (map) maps.set(id, map);
  const entry: Partial<SourceMapping> = map?.findEntry(line - 1, column - 1) ?? {};
  const { originalSource, originalLine = 0 } = entry;
  if (!originalSource || /^[a-z]+:/.test(originalSource)) return undefined;
  return { file: resolve(BASE, unescapeUrl(originalSource)), line: originalLine + 1 };
}
