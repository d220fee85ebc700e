import { readFile, realpath } from 'node:fs/promises';
import { isBuiltin } from 'node:module';
import { dirname, extname, join, resolve } from 'node:path';
import type { Loader, OnResolveArgs, OnResolveResult, Plugin } from 'esbuild';
import { InputError } from '../errors.ts';
import { sha256 } from '../store/digest.ts';
import { ENTRY_POINTS, packageFolderOf, shownPath } from './files.ts';
import { STAND_INS, standInFor, staysInPlace } from './in-place.ts';
import { addImports, BASE, build, firstFault, LOOKING_UP, locate } from './resolver.ts';
import { computedImports, describeFile, lex, SCRIPT, type SourceFile } from './source-file.ts';

/**
 * A project's module with all that it imports from the project, as one script. Each file was read once, and those
 * bytes gave both `code` and the digests in `files`, so no later edit can set the two apart.
 */
export interface Compiled {
  id: string;
  path: string;
  code: string;
  /** The source map, as JSON. */
  map: string;
  /** By path. An import that is not among them is loaded by Node, from where it lies. */
  files: Record<string, SourceFile>;
}

export type Target = 'node' | 'workflow';

/** What a compiled workflow imports in place of its `steps.ts`. The bundler supplies it. */
export const STEP_HANDLES = 'headrace-step-handles';

const CONTEXT = JSON.stringify(new URL('./module-context.js', import.meta.url).href);
/** Those that Temporal's sandbox has. */
const WORKFLOW_BUILT_INS = /^(node:)?(assert|url|util)$/;
const quote = JSON.stringify;

/** A fault in the code is an `InputError` that names its file, as seen from `project`, and its line. */
export async function compile(path: string, project: string, target: Target = 'node'): Promise<Compiled> {
  const files: Record<string, SourceFile> = {};
  const outside = new Map<string, string>();
  const built = await build({
    entryPoints: [path],
    outfile: resolve(BASE, 'compiled.js'),
    sourcemap: 'external',
    sourcesContent: target === 'workflow',
    plugins: [snapshotPlugin(target, path, files, outside)],
    ...(target === 'workflow'
      ? { platform: 'browser', conditions: undefined, mainFields: undefined }
      : {
          banner: {
            js: `import * as __headraceKit from ${CONTEXT}; const { require } = __headraceKit.contextOf(${quote(path)});`,
          },
          define: {
            'import.meta': '__headrace.meta',
            __dirname: '__headrace.meta.dirname',
            __filename: '__headrace.meta.filename',
            'require.resolve': '__headrace.require.resolve',
          },
        }),
  }).catch((error: unknown) => {
    const fault = firstFault(error);
    if (!fault) throw error;
    const file = shownPath(fault.location ? resolve(BASE, fault.location.file) : path, project);
    throw new InputError(fault.text.replace(/\.?$/, '.'), { file, line: fault.location?.line });
  });
  addImports(files, built, outside);
  const [map, code] = built.outputFiles.map(({ text }) => text);
  const entry = Object.values(built.metafile.outputs).find(({ entryPoint }) => entryPoint)?.entryPoint;
  return { id: sha256(code + map), path: resolve(BASE, entry ?? path), code, map, files };
}

function snapshotPlugin(
  target: Target,
  entry: string,
  files: Record<string, SourceFile>,
  outside: Map<string, string>,
): Plugin {
  return {
    name: 'snapshot',
    setup(plugin) {
      plugin.onResolve({ filter: /./ }, async (args) => {
        if (args.pluginData === LOOKING_UP || args.kind === 'entry-point') return undefined;
        if (args.namespace === 'placed') return { path: args.importer, namespace: args.path.split(':')[0] };
        if (target === 'workflow') {
          const isSteps =
            /steps(\.[jt]s)?$/.test(args.path) && (await locate(plugin, args)) === (await stepsBeside(entry));
          return isSteps ? { path: STEP_HANDLES, external: true } : resolveForWorkflow(args);
        }
        if (isBuiltin(args.path)) return { external: true };
        const path = await locate(plugin, args);
        if (path === undefined)
          return args.kind === 'import-statement' ? undefined : { path: args.path, namespace: 'absent' };
        if (!staysInPlace(path, args)) return { path };
        const standIn = standInFor(path, args);
        outside.set(standIn.external ? standIn.path : `${standIn.namespace}:${path}`, path);
        return standIn;
      });
      for (const [namespace, write] of Object.entries(STAND_INS))
        plugin.onLoad({ filter: /./, namespace }, ({ path }) => ({ contents: write(path) }));
      plugin.onLoad({ filter: /./, namespace: 'file' }, async ({ path }) => {
        const bytes = await readFile(path);
        files[path] = describeFile(path, bytes);
        if (!SCRIPT.test(path)) return { contents: bytes, loader: 'default' };
        const text = bytes.toString().replace(/^\uFEFF/, '');
        const loader = extname(path).replace(/^\.[cm]?/, '') as Loader;
        return { contents: target === 'node' ? withContext(text, path) : text, loader, resolveDir: dirname(path) };
      });
    },
  };
}

/** Gives a file its own `import.meta`, and lets its computed imports start from its own folder. No line moves. */
function withContext(text: string, path: string): string {
  let rewritten = text.replace(/^#!/, '//');
  for (const at of computedImports(lex(rewritten).imports).sort((a, b) => b - a))
    rewritten = `${rewritten.slice(0, at)}__headrace.${rewritten.slice(at)}`;
  return `var __headrace = __headraceKit.contextOf(${quote(path)}); ${rewritten}`;
}

const stepsBeside = (workflow: string): Promise<string> => realpath(join(dirname(workflow), 'steps.ts'));

/** Temporal's bundler supplies the kit and the SDK. */
function resolveForWorkflow({ path, importer }: OnResolveArgs): OnResolveResult | undefined {
  if (path === 'headrace/workflow' || path.startsWith('@temporalio/') || WORKFLOW_BUILT_INS.test(path))
    return { external: true };
  if (!Object.hasOwn(ENTRY_POINTS, path) && (!isBuiltin(path) || packageFolderOf(importer))) return undefined;
  const text = `A workflow reaches this import of ${path}, which it cannot run. Have workflow.ts import steps from steps.ts alone, which can pass on those of other files. Keep constants and helpers in a file that imports only headrace/workflow, whose refuse stands for InputError`;
  return { errors: [{ text }] };
}
