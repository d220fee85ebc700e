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
