import { existsSync } from 'node:fs';
import { basename } from 'node:path';
import { hasCode, InputError } from '../errors.ts';
import { fieldsOf } from '../pipeline/fields.ts';
import type { Params } from '../pipeline/parse-params.ts';
import { expandInput, isUrl } from '../read/inputs.ts';
import type { Artifacts } from '../store/artifacts.ts';
import type { FileRef, Source } from '../store/ref.ts';

/** Stores the local files that parameters name, and answers with the same parameters holding refs instead. */
export async function uploadInputs(
  schema: Parameters<typeof fieldsOf>[0],
  params: Params,
  artifacts: Artifacts,
): Promise<Params> {
  const uploaded = { ...params };
  for (const { key, ids } of fieldsOf(schema).filter((field) => field.files)) {
    const isLocal = (source: Source): source is string =>
      typeof source === 'string' && !isUrl(source) && !(ids?.test(source) && !existsSync(source));
    const expanded = await Promise.all((params[key] as Source[]).map((s) => (isLocal(s) ? expandInput(s) : [s])));
    const sources: Source[] = expanded.flat();
    // A file goes by its base name, so that its steps stay cached when its folder moves, unless another has it too.
    const namesakes = new Map<string, number>();
    for (const path of sources.filter(isLocal)) namesakes.set(basename(path), (namesakes.get(basename(path)) ?? 0) + 1);
    for (const [index, path] of sources.entries()) {
      if (isLocal(path)) sources[index] = await upload(path, namesakes.get(basename(path)) === 1, artifacts);
    }
    uploaded[key] = sources;
  }
  return uploaded;
}

async function upload(path: string, uniqueName: boolean, artifacts: Artifacts): Promise<FileRef> {
  try {
    return { ...(await artifacts.saveFile(path)), name: uniqueName ? basename(path) : path };
  } catch (error) {
    const unreadable = hasCode(error, 'EACCES') && (error as NodeJS.ErrnoException).path === path;
    throw unreadable ? new InputError('there is no permission to read it.', { file: path }) : error;
  }
}
