import { InputError, messageOf } from '../errors.ts';

export function parseJson(text: string, file: string): unknown {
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
