import { InputError, messageOf } from '../errors.ts';
import { MAX_JSON_DEPTH } from './limits.ts';

/** Parses JSON. A fault is an `InputError` that names the file and the line. */
export function parseJson(text: string, file: string): unknown {
  checkDepth(text, { file });
  try {
    return JSON.parse(text);
  } catch (error) {
    const position = /position (\d+)/.exec(messageOf(error))?.[1];
    const line = position ? text.slice(0, Number(position)).split('\n').length : undefined;
    throw new InputError(`this is not JSON (${messageOf(error).replace(/\s+/g, ' ')}).`, { file, line });
  }
}

/** Python writes NaN and Infinity, which JSON lacks. In an array, they become null. */
export function withoutNaN(text: string): string {
  if (!/NaN|Infinity/.test(text)) return text;
  return text.replace(/(?<=[[,]\s*)(NaN|-?Infinity)(?=\s*[\],])/g, 'null');
}

export function checkDepth(text: string, where: { file: string; line?: number }): void {
  for (let [at, depth, quoted] = [0, 0, false]; at < text.length; at++) {
    const character = text[at];
    if (character === '\\') at++;
    else if (character === '"') quoted = !quoted;
    else if (quoted) continue;
    else if (character === ']' || character === '}') depth--;
    else if ((character === '[' || character === '{') && ++depth > MAX_JSON_DEPTH)
      throw new InputError(`this JSON is nested more than ${MAX_JSON_DEPTH} deep.`, where);
  }
}

export type Json = Record<string, unknown>;

export function isObject(value: unknown): value is Json {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}
