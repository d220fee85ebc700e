import type { StepContext } from '../context/context.ts';
import type { FileRef } from '../store/ref.ts';
import type { LocalFile } from './unpack.ts';

/** A stored input as the readers take it: on this machine's disk, with its digest checked. */
export async function localFile(file: FileRef, { artifacts, scratch }: StepContext): Promise<LocalFile> {
  return { name: file.name, path: await artifacts.localPath(file, scratch) };
}
