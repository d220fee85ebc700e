import { randomUUID } from 'node:crypto';
import { copyFile, mkdir, rename, rm } from 'node:fs/promises';
import { dirname, join, resolve } from 'node:path';
import { InputError, messageOf } from '../errors.ts';
import { whyUnwritable } from '../folders.ts';
import type { RunResult, StoredResult } from '../runs/result.ts';
import type { Artifacts } from '../store/artifacts.ts';

export async function checkOutputFolder(folder: string): Promise<void> {
  const fault = await whyUnwritable(folder);
  if (fault)
    throw new InputError(`--out ${folder}: this cannot be used as a folder, as ${fault}. Give another with --out.`);
}

/** Refuses paths that `saveCopies` could not write to. */
export async function checkCopies(copies: [role: string, path: string][]): Promise<void> {
  for (const [, path] of copies) {
    const fault = await whyUnwritable(dirname(resolve(path)));
    if (fault) throw new InputError(`it cannot be written, as ${fault}. Give another path.`, { file: path });
  }
}

/** Copies a result's files out of the store, each whole or not at all, and answers with their paths. */
export async function saveFiles<Result extends Pick<StoredResult, 'files'>>(
  result: Result,
  folder: string,
  artifacts: Artifacts,
): Promise<Omit<Result, 'files'> & Pick<RunResult, 'files'>> {
  await checkOutputFolder(folder);
  await mkdir(folder, { recursive: true });
  const files: Record<string, string> = {};
  for (const [role, file] of Object.entries(result.files)) {
    files[role] = join(folder, ...file.name.split(/[/\\]/).filter((part) => part !== '..'));
    await mkdir(dirname(files[role]), { recursive: true });
    const draft = join(folder, `.${randomUUID()}`);
    try {
      await rename(await artifacts.copyTo(file, draft), files[role]);
    } finally {
      await rm(draft, { force: true });
    }
  }
  return { ...result, files };
}

/** Copies saved files to other paths, which the result then names. */
export async function saveCopies({ files }: RunResult, copies: [role: string, path: string][]): Promise<void> {
  for (const [role, path] of copies) {
    if (!files[role] || resolve(files[role]) === resolve(path)) continue;
    try {
      await mkdir(dirname(path), { recursive: true });
      await copyFile(files[role], path);
    } catch (error) {
      throw new InputError(`it cannot be written (${messageOf(error)}). The file is at ${files[role]}.`, {
        file: path,
      });
    }
    files[role] = path;
  }
}
