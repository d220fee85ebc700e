// What a script names besides its imports, which no resolver sees.
import { createRequire, isBuiltin } from 'node:module';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { type Import, parse } from 'es-module-lexer';
import { sha256 } from '../store/digest.ts';

export interface SourceFile {
  digest: string;
  /** The paths of the modules that it imports. */
  imports: string[];
  /** The paths of the files that it names with `new URL('./file', import.meta.url)`. */
  assets: string[];
  /** The names that it gives to its exports, and does not just pass on. */
  exports: string[];
  /** The lines at which it imports something whose name is computed. */
  unfollowed: number[];
}

export const SCRIPT = /\.[cm]?[jt]sx?$/;
const ASSET = /new URL\(\s*(['"`])([^'"`$:]+)\1\s*,\s*import\.meta\.url/g;
const NAMED_REQUIRE = /([\w$]+)\s*=\s*(?:\w+\.)?createRequire\(/g;
const LITERAL_ARGUMENT = /^\s*(['"`])([^'"`$]+)\1\s*\)/;

/** Nothing, for a file that the lexer cannot read. The compiler then has the last word. */
export function lex(text: string): { imports: readonly Import[]; exports: string[]; isModule: boolean } {
  try {
    const [imports, exports, , isModule] = parse(text);
    return {
      imports,
      exports: exports.flatMap((item) =>
        item.type === 'direct' || (item.type === 'reexport' && item.importName !== item.name) ? [item.name] : [],
      ),
      isModule,
    };
  } catch {
    return { imports: [], exports: [], isModule: false };
  }
}

/** Where `import(…)` has anything but a literal for its argument. */
export function computedImports(imports: readonly Import[]): number[] {
  return imports.flatMap((item) =>
    item.type === 'dynamic' && (item.specifier === undefined || item.glob) ? [item.importStart] : [],
  );
}

/** Its `imports` hold only what it loads through `createRequire`. The resolver's are still to be added. */
export function describeFile(path: string, bytes: Buffer): SourceFile {
  const file: SourceFile = { digest: sha256(bytes), imports: [], assets: [], exports: [], unfollowed: [] };
  if (!SCRIPT.test(path)) return file;
  const text = bytes.toString();
  const { imports, exports } = lex(text);
  const unfollowed = computedImports(imports);
  for (const { at, specifier } of requireCalls(text)) {
    if (specifier === undefined) unfollowed.push(at);
    else if (!isBuiltin(specifier)) file.imports.push(...resolveRequire(specifier, path));
  }
  return {
    ...file,
    exports,
    assets: [...text.matchAll(ASSET)].map((match) => fileURLToPath(new URL(match[2], pathToFileURL(path)))),
    unfollowed: unfollowed.map((at) => text.slice(0, at).split('\n').length),
  };
}

/** The calls of what `createRequire` gives, at once or under a name. */
function requireCalls(text: string): { at: number; specifier?: string }[] {
  if (!text.includes('createRequire(')) return [];
  const names = [...text.matchAll(NAMED_REQUIRE)].map(([, name]) => `(?<![\\w$.])${name.replaceAll('$', '\\$')}`);
  const calls = new RegExp(`(?:${['createRequire\\([^()]*\\)', ...names].join('|')})\\(`, 'g');
  return [...text.matchAll(calls)].map(({ index, 0: call }) => ({
    at: index,
    specifier: LITERAL_ARGUMENT.exec(text.slice(index + call.length))?.[2],
  }));
}

function resolveRequire(specifier: string, from: string): string[] {
  try {
    return [createRequire(from).resolve(specifier)];
  } catch {
    return [];
  }
}
