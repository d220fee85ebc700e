import { createRequire } from 'node:module';
import { fileURLToPath } from 'node:url';

const require = createRequire(import.meta.url);

/** These versions would warn that it is experimental. */
const CAN_REQUIRE = process.features.require_module && !/^(22\.12|23\.[0-4])\./.test(process.versions.node);

/**
 * Loads ES modules for later imports, a third faster than those would, as it reads the files without threads.
 * Node cannot do that for a module that an `import()` is still loading, so call it only before a process's first.
 */
export function preload(modules: (URL | string)[]): void {
  if (CAN_REQUIRE) for (const url of modules) require(fileURLToPath(url));
}
