import { createRequire } from 'node:module';
import { fileURLToPath } from 'node:url';

const require = createRequire(import.meta.url);

/**
 * Loads ES modules for later imports, a third faster than those would, as it reads the files without threads.
 * Node cannot do that for a module that an `import()` is still loading, so call it only before a process's first.
 */
export function preload(modules: (URL | string)[]): void {
  if (process.features.require_module) for (const url of modules) require(fileURLToPath(url));
}
