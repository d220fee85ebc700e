// Scanning this package's own modules would take most of a second in every command, so the build does it.
import { readFileSync, writeFileSync } from 'node:fs';
import { join, relative, sep } from 'node:path';
import { sha256 } from '../store/digest.ts';
import { OWN_FOLDER, packageFolderOf, readJson, stampOf } from './files.ts';
import type { Packages } from './packages.ts';
import { type ScannedFile, scan } from './scan.ts';
import type { SourceFile } from './source-file.ts';

const INDEX = join(OWN_FOLDER, 'lib/code/own-files.json');

/** By path, and with paths, from this package's folder. An installed package is given by its name alone. */
type Index = Record<string, SourceFile>;

let index: Partial<Index> | undefined;

export async function writeOwnFilesIndex(paths: string[]): Promise<void> {
  const portable = (path: string): string =>
    packageFolderOf(path)?.split(`${sep}node_modules${sep}`).at(-1) ?? `./${relative(OWN_FOLDER, path)}`;
  const entries = Object.entries(await scan(paths)).map(([path, { stamp: _, ...file }]) => [
    portable(path),
    { ...file, imports: file.imports.map(portable), assets: file.assets.map(portable) },
  ]);
  writeFileSync(INDEX, JSON.stringify(Object.fromEntries(entries)));
}

/** What the build found in a module, unless that has been edited since, or one of its packages is linked or absent. */
export function indexedFile(path: string, packages: Packages): ScannedFile | undefined {
  index ??= readJson<Index>(INDEX);
  const file = index[`./${path.slice(OWN_FOLDER.length)}`];
  const stamp = stampOf(path);
  if (!file || stamp === 'absent' || sha256(readFileSync(path)) !== file.digest) return undefined;
  const imports = file.imports.flatMap((name) => placed(name, packages) ?? []);
  if (imports.length < file.imports.length) return undefined;
  return { ...file, imports, assets: file.assets.map((name) => join(OWN_FOLDER, name)), stamp };
}

function placed(name: string, packages: Packages): string | undefined {
  if (name.startsWith('./')) return join(OWN_FOLDER, name);
  const [folder] = packages.find(name, OWN_FOLDER);
  return folder && packageFolderOf(folder) ? join(folder, 'package.json') : undefined;
}
