import { stat } from 'node:fs/promises';
import { InputError } from '../errors.ts';
import { decode } from './encoding.ts';
import { MAX_TEXT_BYTES } from './limits.ts';
import { type LocalFile, type ReadContext, unpack } from './unpack.ts';

/** Whole text of a small file (GeoJSON, fixed-width), through gzip or a single-member zip. Lines end in LF. */
export async function readText(file: LocalFile, context: ReadContext): Promise<string> {
  const refuse = (cause: string): InputError => new InputError(cause, { file: file.name });
  let text: string | undefined;
  for await (const member of unpack(file, context)) {
    if (text !== undefined) throw refuse('the zip file holds several files. Unpack it, and name the one to read.');
    if (member.format === 'parquet') throw refuse('this is a Parquet file, where a text file is expected.');
    if ((await stat(member.path)).size > MAX_TEXT_BYTES) {
      throw refuse(`the text is over the limit of ${MAX_TEXT_BYTES / 1e6} MB. Split or simplify it.`);
    }
    text = '';
    for await (const piece of decode(member)) text += piece;
  }
  if (!text?.trim()) throw refuse('the file is empty. Download or export it again.');
  return text;
}
