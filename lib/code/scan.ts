import { readFileSync } from 'node:fs';
import { isBuiltin } from 'node:module';
import { resolve } from 'node:path';
import type { Plugin } from 'esbuild';
import { packageFolderOf, stampOf } from './files.ts';
import { addImports, BASE, build, LOOKING_UP, locate } from './resolver.ts';
import { describeFile, type SourceFile } from './source-file.ts';

/** A file that Node loads from where it lies, with its stamp from just before it was read. */
export type ScannedFile = SourceFile & { stamp: string };

/** Describes modules and all that they import, as far as installed packages. */
export async function scan(paths: string[]): Promise<Record<string, ScannedFile>> {
  const outside = new Map<string, string>();
  const plugin: Plugin = {
    name: 'scan',
    setup: (own) =>
      own.onResolve({ filter: /^[^./]/ }, async (args) => {
        if (args.pluginData === LOOKING_UP) return undefined;
        const path = isBuiltin(args.path) ? undefined : await locate(own, args);
        if (path === undefined) return { external: true };
        if (!packageFolderOf(path)) return { path };
        outside.set(path, path);
        return { path, external: true };
      }),
  };
  const built = await build({
    stdin: { contents: paths.map((path) => `import(${JSON.stringify(path)});`).join(''), resolveDir: BASE },
    loader: { '.node': 'empty' },
    minifyWhitespace: true,
    plugins: [plugin],
  });
  const files: Record<string, ScannedFile> = {};
  for (const name of Object.keys(built.metafile.inputs).filter((own) => own !== '<stdin>')) {
    const path = resolve(BASE, name);
    const stamp = stampOf(path);
    files[path] = { ...describeFile(path, readFileSync(path)), stamp };
  }
  addImports(files, built, outside);
  return files;
}
