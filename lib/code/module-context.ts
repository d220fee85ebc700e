// What compiled code calls, so that each of its files behaves as if Node had loaded it from its own place.
import { createRequire, isBuiltin } from 'node:module';
import { dirname } from 'node:path';
import { pathToFileURL } from 'node:url';
import { compile } from './compile.ts';
import { isOwn, packageFolderOf } from './files.ts';
import { importInPlace } from './in-place.ts';
import { importCompiled } from './load.ts';
import { build, LOOKING_UP, locate } from './resolver.ts';

export { exportsOf, importInPlace } from './in-place.ts';

interface ModuleContext {
  meta: ImportMeta & { env: NodeJS.ProcessEnv };
  require: NodeJS.Require;
  import(specifier: string | URL): Promise<unknown>;
}

export function contextOf(path: string): ModuleContext {
  const [require, url] = [createRequire(path), pathToFileURL(path).href];
  const resolve = (specifier: string): string => {
    if (isBuiltin(specifier)) return specifier;
    return /^(\.|\/|\w+:)/.test(specifier)
      ? new URL(specifier, url).href
      : pathToFileURL(require.resolve(specifier)).href;
  };
  return {
    meta: { url, filename: path, dirname: dirname(path), env: process.env, resolve } as ModuleContext['meta'],
    require,
    import: (specifier) => importComputed(String(specifier), path),
  };
}

export function missing(specifier: string): never {
  throw Object.assign(new Error(`Cannot find the module ${specifier}.`), { code: 'ERR_MODULE_NOT_FOUND' });
}

/** No snapshot holds what such an import names, so it is read from the disk now. */
async function importComputed(specifier: string, importer: string): Promise<unknown> {
  if (isBuiltin(specifier) || specifier.startsWith('data:')) return import(specifier);
  let path: string | undefined;
  await build({
    stdin: { contents: `import(${JSON.stringify(specifier)})`, resolveDir: dirname(importer) },
    plugins: [
      {
        name: 'locate',
        setup: (plugin) =>
          plugin.onResolve({ filter: /./ }, async (args) => {
            if (args.pluginData === LOOKING_UP) return undefined;
            path = await locate(plugin, args);
            return { external: true };
          }),
      },
    ],
  });
  if (path === undefined) return missing(specifier);
  const isInstalled = /\.[cm]?js$/.test(path) && (isOwn(path) || packageFolderOf(path) !== undefined);
  return isInstalled ? importInPlace(path) : importCompiled(await compile(path, process.cwd()));
}
