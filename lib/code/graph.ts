import { readFileSync, statSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { sha256 } from '../store/digest.ts';
import type { Compiled } from './compile.ts';
import { isOwn, packageFolderOf, stampOf } from './files.ts';
import { indexedFile } from './own-files.ts';
import { Packages } from './packages.ts';
import { type ScannedFile, scan } from './scan.ts';
import { SCRIPT, type SourceFile } from './source-file.ts';

/** A module, a file that a module names, or an installed package. */
interface Node {
  digest: string;
  /** The keys of the nodes that it needs. */
  needs: string[];
  exports?: string[];
  unfollowed?: number[];
  /** For what is read from the disk when it is needed, and so can change under a run. */
  onDisk?: DiskFile;
}

export interface DiskFile {
  path: string;
  stamp: string;
}

/** All the code that something runs. */
export interface Closure {
  /** No path goes into it, so two installs of the same code share a cache. */
  fingerprint: string;
  paths: Set<string>;
  onDisk: DiskFile[];
  /** The imports that lead to code which the fingerprint does not cover. */
  unfollowed: { file: string; line?: number }[];
}

/** This package's own files seldom change, so they are scanned again only when one has. */
const ownFiles = new Map<string, ScannedFile>();

/** The import graph of code as it was at one moment: compiled modules, and what Node loads for them from the disk. */
export class CodeGraph {
  private readonly nodes = new Map<string, Node>();
  private readonly packages = new Packages();

  /** `roots` are compiled modules, or the paths of those that Node loads itself. */
  static async of(roots: (Compiled | string)[]): Promise<CodeGraph> {
    if ([...ownFiles].some(([path, { stamp }]) => stampOf(path) !== stamp)) ownFiles.clear();
    const graph = new CodeGraph();
    let wanted = roots.flatMap((root) => (typeof root === 'string' ? [keyOf(root)] : graph.addCompiled(root)));
    while (wanted.length > 0)
      wanted = await graph.addFromDisk([...new Set(wanted)].filter((key) => !graph.nodes.has(key)));
    return graph;
  }

  /** Of a root; or of one `module` that the root imports, where that is the one that exports `name`. */
  closure(root: Compiled | string, part?: { module: string; name: string }): Closure {
    const keyIn = (path: string): string => (typeof root === 'string' ? keyOf(path) : compiledKey(root, path));
    const whole = keyIn(typeof root === 'string' ? root : root.path);
    const first = part && this.isSourceOf(part.name, keyIn(part.module), whole) ? keyIn(part.module) : whole;

    const order = new Map([[first, 0]]);
    const closure: Closure = { fingerprint: '', paths: new Set(), onDisk: [], unfollowed: [] };
    const lines: string[] = [];
    for (const key of order.keys()) {
      const { digest, needs, onDisk, unfollowed = [] } = this.nodes.get(key) as Node;
      const path = key.slice(key.indexOf(' ') + 1);
      for (const need of needs) if (!order.has(need)) order.set(need, order.size);
      lines.push(`${digest} ${needs.map((need) => order.get(need))}`);
      closure.paths.add(path);
      if (onDisk) closure.onDisk.push(onDisk);
      if (!isOwn(path)) closure.unfollowed.push(...unfollowed.map((line) => ({ file: path, line: line || undefined })));
    }
    return { ...closure, fingerprint: sha256(lines.join('\n')) };
  }

  /** Every file that is read from the disk when it is needed. */
  onDisk(): DiskFile[] {
    return [...this.nodes.values()].flatMap(({ onDisk }) => onDisk ?? []).sort((a, b) => (a.path < b.path ? -1 : 1));
  }

  /** A step that a helper makes for another file, or that another file renames, depends on that file's code too. */
  private isSourceOf(name: string, module: string, root: string): boolean {
    const namers = [...this.reach(root)].filter((key) => this.nodes.get(key)?.exports?.includes(name));
    return namers.includes(module) && namers.every((key) => key === module || !this.reach(key).has(module));
  }

  private reach(first: string): Set<string> {
    const reached = new Set([first]);
    for (const key of reached) for (const need of this.nodes.get(key)?.needs ?? []) reached.add(need);
    return reached;
  }

  /** These answer with the keys that the new nodes need. */
  private addCompiled(compiled: Compiled): string[] {
    const keyIn = (path: string): string => (path in compiled.files ? compiledKey(compiled, path) : keyOf(path));
    return Object.entries(compiled.files).flatMap(([path, file]) => this.add(keyIn(path), nodeOf(file, keyIn)));
  }

  private async addFromDisk(keys: string[]): Promise<string[]> {
    const [needs, unscanned]: string[][] = [[], []];
    for (const key of keys) {
      const [kind, path] = [key.slice(0, key.indexOf(' ')), key.slice(key.indexOf(' ') + 1)];
      const known = kind === 'module' && isOwn(path) && (ownFiles.get(path) ?? indexedFile(path, this.packages));
      if (kind === 'package') needs.push(...this.add(key, this.packageNode(path)));
      else if (kind === 'asset') needs.push(...this.add(key, assetNode(path)));
      else if (known) needs.push(...this.addScanned(path, known));
      else unscanned.push(path);
    }
    const groups = [unscanned.filter(isOwn), ...unscanned.filter((path) => !isOwn(path)).map((path) => [path])];
    for (const paths of groups.filter(({ length }) => length > 0)) {
      const files = await scan(paths).catch(() => ({}) as Record<string, ScannedFile>);
      for (const [path, file] of Object.entries(files)) needs.push(...this.addScanned(path, file));
      for (const path of paths.filter((own) => !(own in files)))
        this.add(keyOf(path), { ...assetNode(path), needs: [], unfollowed: [0] });
    }
    return needs;
  }

  private addScanned(path: string, file: ScannedFile): string[] {
    if (isOwn(path)) ownFiles.set(path, file);
    return this.add(keyOf(path), { ...nodeOf(file, keyOf), onDisk: { path, stamp: file.stamp } });
  }

  private packageNode(folder: string): Node {
    const path = join(folder, 'package.json');
    const onDisk = { path, stamp: stampOf(path) };
    const { identity, dependencies } = this.packages.describe(folder);
    return { digest: identity, needs: dependencies.flatMap(keysOfPackage), onDisk };
  }

  private add(key: string, node: Node): string[] {
    if (!this.nodes.has(key)) this.nodes.set(key, node);
    return node.needs;
  }
}

const compiledKey = ({ id }: Compiled, path: string): string => `${id} ${path}`;

function keyOf(path: string): string {
  const folder = packageFolderOf(path);
  return folder ? `package ${folder}` : `module ${path}`;
}

/** A linked package counts by its code, as its version says nothing of that. */
function keysOfPackage(folder: string): string[] {
  try {
    return [keyOf(packageFolderOf(folder) ? folder : createRequire(join(folder, 'package.json')).resolve('./'))];
  } catch {
    return [`asset ${join(folder, 'package.json')}`];
  }
}

function nodeOf({ digest, imports, assets, exports, unfollowed }: SourceFile, keyIn: (path: string) => string): Node {
  const needs = [...new Set([...imports.map(keyIn), ...assets.map((path) => `asset ${path}`)])];
  return { digest, needs, exports, unfollowed: [...new Set(unfollowed)] };
}

/** A folder is a place to look for data, and no part of the code. A script, such as a worker thread's, has imports. */
function assetNode(path: string): Node {
  const stamp = stampOf(path);
  if (!statSync(path, { throwIfNoEntry: false })?.isFile()) return { digest: 'no file', needs: [] };
  const needs = SCRIPT.test(path) && !isOwn(path) ? [keyOf(path)] : [];
  return { digest: sha256(readFileSync(path)), needs, onDisk: { path, stamp } };
}
