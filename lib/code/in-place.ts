// Modules that Node loads from where they lie, and what stands in for each in compiled code.
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { pathToFileURL } from 'node:url';
import type { OnResolveArgs } from 'esbuild';
import { isOwn, nearestManifest, packageFolderOf, readJson } from './files.ts';
import { lex } from './source-file.ts';

const quote = JSON.stringify;
const require = createRequire(import.meta.url);

/** Node itself loads installed packages, and linked CommonJS ones, which may depend on how it does that. */
export function staysInPlace(path: string, { path: specifier }: OnResolveArgs): boolean {
  if (path.endsWith('.node')) return true;
  if (!/\.[cm]?js$/.test(path)) return false;
  return isOwn(path) || packageFolderOf(path) !== undefined || (/^[^./#]/.test(specifier) && isCommonJs(path));
}

export function standInFor(
  path: string,
  { kind }: OnResolveArgs,
): { path: string; namespace?: keyof typeof STAND_INS; external?: boolean } {
  if (kind === 'dynamic-import') return { path, namespace: 'lazy' };
  if (kind !== 'import-statement') return { path, external: true };
  return isOwn(path) ? { path: pathToFileURL(path).href, external: true } : { path, namespace: 'placed' };
}

/** The code of each kind of stand-in, for a path. They import one another as `KIND:PATH`. */
export const STAND_INS = {
  // A real import statement would be hoisted above the project's modules, such as one that sets up the environment.
  placed: (path: string): string =>
    `import ${quote(`loading:${path}`)}; export * from ${quote(`names:${path}`)};
     export default __headraceKit.exportsOf(${quote(path)}).default;`,
  loading: (path: string): string =>
    isCommonJs(path) ? '' : `await __headraceKit.importInPlace(${quote(path)}); export {};`,
  names: (path: string): string => `module.exports = __headraceKit.exportsOf(${quote(path)});`,
  // `import()` awaits a module that has a `then`, which lets this one stand for another.
  lazy: (path: string): string =>
    `export const then = (...settle) => __headraceKit.importInPlace(${quote(path)}).then(...settle);`,
  absent: (specifier: string): string => `module.exports = __headraceKit.missing(${quote(specifier)});`,
};

const imported = new Map<string, object>();

/** As Node's `import()`. A CommonJS module also gives by name the exports that Node cannot see without running it. */
export async function importInPlace(path: string): Promise<object> {
  if (!isCommonJs(path)) imported.set(path, await import(pathToFileURL(path).href));
  return exportsOf(path);
}

/** Of a CommonJS module, or of an ES module that `importInPlace` has loaded. */
export function exportsOf(path: string): object {
  const known = imported.get(path);
  if (known) return known;
  const exported = require(path);
  const namespace = { default: exported };
  for (const name of typeof exported === 'string' ? [] : Object.getOwnPropertyNames(exported ?? {}))
    if (name !== 'default' && name !== '__esModule')
      Object.defineProperty(namespace, name, { get: () => exported[name], enumerable: true });
  return namespace;
}

/** Makes Node read linked CommonJS packages again, once one has been edited. */
export function forgetLinked(paths: string[]): void {
  for (const path of paths)
    if (!packageFolderOf(path) && !isOwn(path) && !path.endsWith('.node')) delete require.cache[path];
}

function isCommonJs(path: string): boolean {
  if (!path.endsWith('.js')) return !path.endsWith('.mjs');
  const manifest = nearestManifest(path);
  if (manifest && readJson<{ type: string }>(manifest).type === 'module') return false;
  return !lex(readFileSync(path, 'utf8')).isModule;
}
