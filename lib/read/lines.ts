import { InputError } from '../errors.ts';
import { decode } from './encoding.ts';
import { MAX_TEXT_BYTES } from './limits.ts';
import type { LocalFile } from './unpack.ts';

/** The filled lines of an unpacked text file, each with its number. */
export async function* readLines(file: LocalFile, { trim = true } = {}): AsyncGenerator<[text: string, line: number]> {
  let [rest, line] = ['', 0];
  for await (const piece of decode(file)) {
    const lines = piece.split('\n');
    lines[0] = rest + lines[0];
    rest = lines.pop() as string;
    for (const text of lines) {
      line++;
      if (text.trim()) yield [trim ? text.trim() : text, line];
    }
    if (rest.length > MAX_TEXT_BYTES) {
      throw new InputError(`this line is over the limit of ${MAX_TEXT_BYTES / 1e6} MB. Split it.`, {
        file: file.name,
        line: line + 1,
      });
    }
  }
  if (rest.trim()) yield [trim ? rest.trim() : rest, line + 1];
}

/** The first filled line, cut short if it is long, for telling formats apart. */
export async function firstLine(file: LocalFile): Promise<string> {
  for await (const piece of decode(file)) if (piece.trim()) return piece.trim().split('\n', 1)[0];
  return '';
}
