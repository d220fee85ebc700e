import { relative } from 'node:path';
import { fileURLToPath } from 'node:url';
import { InputError, messageOf } from '../errors.ts';

const ownFile = (path: string): string => fileURLToPath(new URL(path, import.meta.url));

/** They let a project import this package where it is not installed, and make sure that there is one copy of it. */
export const ENTRY_POINTS = {
  'headrace/pipeline': ownFile('../pipeline/index.js'),
  'headrace/workflow': ownFile('../workflow/index.js'),
  headrace: ownFile('../../index.js'),
};

/** Imports a project's TypeScript as it is. With `fresh`, it is read again even if it has been imported before. */
export async function importSource<Module>(path: string, { fresh = false } = {}): Promise<Module> {
  const { createJiti } = await import('jiti');
  try {
    return await createJiti(import.meta.url, {
      alias: ENTRY_POINTS,
      moduleCache: !fresh,
      interopDefault: false,
    }).import<Module>(path);
  } catch (error) {
    throw new InputError(
      messageOf(error)
        .trim()
        .replace(/\s*\n\s*/g, ' '),
      { file: relative(process.cwd(), path) },
    );
  }
}
