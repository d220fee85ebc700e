import { InputError, messageOf } from '../errors.ts';
import { checkDepth, parseJson, withoutNaN } from './json.ts';
import { readLines } from './lines.ts';
import { readText } from './text.ts';
import type { LocalFile, ReadContext } from './unpack.ts';

/** Each line's value in JSON Lines; or, where the first line is not whole, the file's one value. */
export async function* readJsonValues(
  file: LocalFile,
  context: ReadContext,
): AsyncGenerator<[value: unknown, line?: number]> {
  let started = false;
  for await (const [text, line] of readLines(file)) {
    checkDepth(text, { file: file.name, line });
    let value: unknown;
    try {
      value = JSON.parse(withoutNaN(text));
    } catch (error) {
      if (started) throw new InputError(`this is not JSON (${messageOf(error)}).`, { file: file.name, line });
      yield [parseJson(withoutNaN(await readText(file, context)), file.name)];
      return;
    }
    started = true;
    yield [value, line];
  }
}
