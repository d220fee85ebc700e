import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import type { Artifacts } from '../store/artifacts.ts';
import type { FileRef } from '../store/ref.ts';
import type { StepContext } from './context.ts';

/** Stores a result file that is made in pieces, without holding it all in memory. */
export async function saveText(
  name: string,
  pieces: Iterable<string> | AsyncIterable<string>,
  { artifacts, scratch }: StepContext,
): Promise<FileRef> {
  const path = join(scratch, name);
  await writeFile(path, pieces);
  return { ...(await artifacts.saveFile(path)), name };
}

/** Stores generated files, given by name, as if a user had given them. */
export function saveSample(files: Record<string, string | Uint8Array>, artifacts: Artifacts): Promise<FileRef[]> {
  return Promise.all(
    Object.entries(files).map(async ([name, content]) => ({ ...(await artifacts.saveBytes(content)), name })),
  );
}
