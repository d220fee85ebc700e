import { existsSync, readFileSync } from 'node:fs';
import { createRequire, isBuiltin } from 'node:module';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { init, parse } from 'es-module-lexer';
import { sha256 } from '../store/digest.ts';

interface Scanned {
  digest: string;
  files: string[];
  packages: string[];
}

const REQUIRED = /createRequire\(import\.meta\.url\)\(['"]([^'"]+)/g;
const SCRIPT = /\.[cm]?[jt]s$/;
const ASSET = /new URL\(\s*['"](\.[^'"]+)['"]\s*,\s*import\.meta\.url/g;

/** Remembers the files that it has read, so it describes the code as it was when a worker started. */
export class Fingerprints {
  private readonly scanned = new Map<string, Scanned>();

  /**
   * A digest of a module, the files that it imports or names with `new URL(…, import.meta.url)`, and the versions of
   * the packages that they import. No path goes into it, so two installs of the same code share a cache.
   */
  async of(moduleUrl: string): Promise<string> {
    await init();
    const files = new Set([moduleUrl]);
    const parts = new Set<string>();
    for (const url of files) {
      const scanned = this.scanned.get(url) ?? scan(url);
      this.scanned.set(url, scanned);
      for (const part of [scanned.digest, ...scanned.packages]) parts.add(part);
      for (const file of scanned.files) files.add(file);
    }
    return sha256([...parts].join('\n'));
  }
}

function scan(url: string): Scanned {
  const path = fileURLToPath(url);
  const bytes = readFileSync(path);
  const scanned: Scanned = { digest: sha256(bytes), files: [], packages: [] };
  if (!SCRIPT.test(path) || path.endsWith('.bundle.js')) return scanned;
  const source = bytes.toString();
  const imported = parse(source)[0].flatMap((entry) =>
    'specifier' in entry && entry.specifier && !('typeOnly' in entry && entry.typeOnly) ? [entry.specifier] : [],
  );
  const named = [...source.matchAll(ASSET), ...source.matchAll(REQUIRED)].map((match) => match[1]);
  for (const specifier of [...imported, ...named]) {
    if (specifier.startsWith('.')) scanned.files.push(...resolveFile(specifier, url));
    else if (!isBuiltin(specifier)) scanned.packages.push(packageVersion(specifier, url));
  }
  return scanned;
}

function resolveFile(specifier: string, from: string): string[] {
  const spellings = [specifier, specifier.replace(/\.js$/, '.ts'), `${specifier}.ts`];
  const found = spellings.map((name) => new URL(name, from)).find((url) => /\.\w+$/.test(url.href) && existsSync(url));
  return found ? [found.href] : [];
}

function packageVersion(specifier: string, from: string): string {
  const name = specifier.split('/', specifier.startsWith('@') ? 2 : 1).join('/');
  const folders = createRequire(from).resolve.paths(name) ?? [];
  const manifest = folders.map((folder) => join(folder, name, 'package.json')).find((path) => existsSync(path));
  return `${name}@${manifest ? JSON.parse(readFileSync(manifest, 'utf8')).version : 'absent'}`;
}
