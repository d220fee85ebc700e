import { existsSync, realpathSync } from 'node:fs';
import { basename, dirname, join, relative, sep } from 'node:path';
import { readJson } from './files.ts';

interface Manifest {
  name: string;
  version: string;
  os: string[];
  cpu: string[];
  dependencies: Record<string, string>;
  optionalDependencies: Record<string, string>;
  peerDependencies: Record<string, string>;
}

type Lockfile = { packages: Record<string, { resolved?: string; integrity?: string }> };

/** Reads installed packages' manifests. It remembers what it finds, so it describes one moment. */
export class Packages {
  private readonly lockfiles = new Map<string, Partial<Lockfile>>();
  private readonly found = new Map<string, string[]>();

  /** What stands for a package's code, and the real folders of the packages that it depends on. */
  describe(folder: string): { identity: string; dependencies: string[] } {
    const manifest = readJson<Manifest>(join(folder, 'package.json'));
    const names = Object.keys({
      ...manifest.dependencies,
      ...manifest.optionalDependencies,
      ...manifest.peerDependencies,
    });
    // A package's binary for one platform goes with its version, and would keep two platforms from sharing a cache.
    const isBinary = (name: string, path: string): boolean => {
      const { os, cpu } =
        name in (manifest.optionalDependencies ?? {}) ? readJson<Manifest>(join(path, 'package.json')) : {};
      return Boolean(os ?? cpu);
    };
    return {
      identity: `${manifest.name}@${manifest.version}${this.originOf(folder)}`,
      dependencies: names.sort().flatMap((name) => this.find(name, folder).filter((path) => !isBinary(name, path))),
    };
  }

  /** The real folder of a package as seen from another folder, if it is installed. */
  find(name: string, from: string): string[] {
    const key = `${from}\n${name}`;
    const folders = this.found.get(key) ?? this.look(name, from);
    this.found.set(key, folders);
    return folders;
  }

  private look(name: string, from: string): string[] {
    const candidate = join(from, basename(from) === 'node_modules' ? '' : 'node_modules', name);
    if (existsSync(join(candidate, 'package.json'))) return [realpathSync(candidate)];
    return dirname(from) === from ? [] : this.find(name, dirname(from));
  }

  /** A package from git or a tarball can change and keep its version. npm records its commit or its digest. */
  private originOf(folder: string): string {
    const root = folder.slice(0, folder.indexOf(`${sep}node_modules${sep}`));
    const lockfile = this.lockfiles.get(root) ?? readJson<Lockfile>(join(root, 'node_modules/.package-lock.json'));
    this.lockfiles.set(root, lockfile);
    const { resolved = '', integrity = '' } = lockfile.packages?.[relative(root, folder)] ?? {};
    if (resolved.startsWith('git')) return resolved.slice(resolved.indexOf('#'));
    return resolved === '' || resolved.includes('/-/') ? '' : integrity;
  }
}
