import { existsSync, readFileSync, statSync } from 'node:fs';
import { dirname, join, relative, sep } from 'node:path';
import { fileURLToPath } from 'node:url';

/** Where this package's own compiled code is. */
export const OWN_FOLDER = fileURLToPath(new URL('../../', import.meta.url));

const PARTS = ['pipeline', 'workflow', 'ml', 'tensorflow', 'report', 'read', 'config', 'testing'];

/** They let a project import this package where it is not installed, and make sure that there is one copy of it. */
export const ENTRY_POINTS: Record<string, string> = {
  headrace: join(OWN_FOLDER, 'public/index.js'),
  ...Object.fromEntries(PARTS.map((part) => [`headrace/${part}`, join(OWN_FOLDER, `public/${part}.js`)])),
};

export const isOwn = (path: string): boolean => path.startsWith(OWN_FOLDER);

/** The folder of the installed package that holds a file. A linked package has none, as links have been followed. */
export function packageFolderOf(path: string): string | undefined {
  return isOwn(path) ? undefined : /^.*[\\/]node_modules[\\/](@[^\\/]+[\\/])?[^\\/]+/.exec(path)?.[0];
}

export function nearestManifest(path: string): string | undefined {
  const folder = dirname(path);
  if (folder === path) return undefined;
  return existsSync(join(folder, 'package.json')) ? join(folder, 'package.json') : nearestManifest(folder);
}

export function readJson<T>(path: string): Partial<T> {
  try {
    return JSON.parse(readFileSync(path, 'utf8'));
  } catch {
    return {};
  }
}

/** Changes whenever the file is written, even where an edit is undone. */
export function stampOf(path: string): string {
  const info = statSync(path, { throwIfNoEntry: false });
  return info ? `${info.ctimeMs} ${info.ino} ${info.size}` : 'absent';
}

/** Tells one build or install of this package from another. */
export const buildStamp = (): string => stampOf(join(OWN_FOLDER, 'workflows/workflows.bundle.js'));

/** A path as messages give it: from the project's folder, where that is not far. */
export function shownPath(path: string, project: string): string {
  const near = relative(project, path);
  return near.startsWith(`..${sep}..${sep}..`) ? path : near;
}
