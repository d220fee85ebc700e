// esbuild, set up to find modules as Node does.
import { resolve } from 'node:path';
import type { BuildFailure, BuildOptions, BuildResult, Message, OnResolveArgs, PluginBuild } from 'esbuild';
import { ENTRY_POINTS } from './files.ts';
import type { SourceFile } from './source-file.ts';

/** The metafile's paths count from here. */
export const BASE = resolve('/');

const OPTIONS = {
  absWorkingDir: BASE,
  bundle: true,
  write: false,
  metafile: true,
  format: 'esm',
  platform: 'node',
  target: 'es2023',
  conditions: ['module-sync', 'node-addons'],
  mainFields: ['main'],
  treeShaking: false,
  keepNames: true,
  ignoreAnnotations: true,
  // The project's own tsconfig.json is not in the fingerprint, so it must not change what runs.
  tsconfigRaw: { compilerOptions: { experimentalDecorators: true } },
  logLevel: 'silent',
  logOverride: { 'unsupported-dynamic-import': 'warning', 'unsupported-require-call': 'warning' },
} satisfies BuildOptions;

export type Built = BuildResult<typeof OPTIONS>;

export async function build(options: BuildOptions): Promise<Built> {
  const esbuild = await import('esbuild');
  const attempt = (): Promise<Built> => esbuild.build({ ...OPTIONS, ...options }) as Promise<Built>;
  return attempt().catch(async (error: Error) => {
    if (!/^The service (was stopped|is no longer running)/.test(error.message)) throw error;
    // Its process has been killed. The next call starts another.
    await esbuild.stop();
    return attempt();
  });
}

export function firstFault(error: unknown): Message | undefined {
  return (error as Partial<BuildFailure>).errors?.[0];
}

/** Marks the resolver's own look-up, which plugins must let through. */
export const LOOKING_UP = Symbol('looking up');

/** The real path of what an import names, or undefined where there is no such module. */
export async function locate(plugin: PluginBuild, args: OnResolveArgs): Promise<string | undefined> {
  if (Object.hasOwn(ENTRY_POINTS, args.path)) return ENTRY_POINTS[args.path];
  const { kind, importer, resolveDir } = args;
  const specifier = args.path.startsWith('file:') ? decodeURIComponent(new URL(args.path).pathname) : args.path;
  const found = await plugin.resolve(specifier, { kind, importer, resolveDir, pluginData: LOOKING_UP });
  return found.errors.length === 0 && !found.external ? found.path : undefined;
}

/**
 * Adds the resolver's findings to the files' descriptions. `outside` gives the path of a module that was left out of
 * the bundle, by what the metafile calls it.
 */
export function addImports(files: Record<string, SourceFile>, built: Built, outside: Map<string, string>): void {
  for (const [name, { imports }] of Object.entries(built.metafile.inputs)) {
    const isFile = (path: string): boolean => resolve(BASE, path) in files;
    const paths = imports.flatMap(
      ({ path, external }) => outside.get(path) ?? (!external && isFile(path) ? resolve(BASE, path) : []),
    );
    files[resolve(BASE, name)]?.imports.push(...paths);
  }
  for (const { id, location } of built.warnings) {
    if (location && id in OPTIONS.logOverride) files[resolve(BASE, location.file)]?.unfollowed.push(location.line);
  }
}
