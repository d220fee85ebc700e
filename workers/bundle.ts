// Temporal's bundler takes seconds, so it bundles the kit once, in the build. A project's workflows are appended to that.
import { randomUUID } from 'node:crypto';
import { existsSync, readFileSync } from 'node:fs';
import { mkdir, readFile, rename, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import type { WorkflowBundleWithSourceMapAndFilename } from '@temporalio/worker/lib/workflow/workflow-worker-thread/input';
import type { Plugin } from 'esbuild';
import { type Compiled, STEP_HANDLES } from '../lib/code/compile.ts';
import { buildStamp, OWN_FOLDER } from '../lib/code/files.ts';
import { BASE, build, firstFault } from '../lib/code/resolver.ts';
import type { Settings } from '../lib/config/schema.ts';
import { InputError } from '../lib/errors.ts';
import type { Pipeline } from '../lib/pipeline/pipeline.ts';
import { handlesModule } from '../lib/steps/glue.ts';
import { digestValue } from '../lib/store/digest.ts';

export const BUILT_IN_BUNDLE = join(OWN_FOLDER, 'workflows/workflows.bundle.js');
/** The kit, with no pipeline's workflows. */
export const KIT_BUNDLE = join(OWN_FOLDER, 'workers/sandbox.bundle.js');

/** The imports that `sandbox.ts` answers. */
const SUPPLIED = /^(headrace\/(workflow|handles)|@temporalio\/(workflow|common)|(node:)?(assert|url|util))$/;
const MAP_COMMENT = '//# sourceMappingURL=data:application/json;base64,';

interface Script {
  code: string;
  /** Its source map, as JSON. */
  map: string;
}

/** The path of the bundle of a project's pipeline. It is made from the compiled code, whenever that has changed. */
export async function bundleOwnWorkflows(pipeline: Pipeline, { home, folder }: Settings): Promise<string> {
  const workflows = pipeline.workflows as Compiled;
  const handles = workflows.code.includes(STEP_HANDLES)
    ? await handlesModule(pipeline, folder, 'headrace/handles')
    : '';
  const path = join(home, 'bundles', `${digestValue([pipeline.name, workflows.id, handles, buildStamp()])}.js`);
  if (existsSync(path)) return path;

  const own = await link(workflows, handles).catch((error: unknown) => {
    throw explain(error, pipeline.name);
  });
  const draft = join(home, 'bundles', randomUUID());
  await mkdir(join(home, 'bundles'), { recursive: true });
  await writeFile(draft, append(withoutMap(await readFile(KIT_BUNDLE, 'utf8')), own));
  await rename(draft, path);
  return path;
}

/** Joins the workflows and the handles on their steps into one CommonJS module. */
async function link(workflows: Script, handles: string): Promise<Script> {
  const plugin: Plugin = {
    name: 'link',
    setup({ onResolve, onLoad }) {
      onResolve({ filter: SUPPLIED }, () => ({ external: true }));
      onResolve({ filter: new RegExp(`^${STEP_HANDLES}$`) }, ({ path }) => ({ path, namespace: 'handles' }));
      onLoad({ filter: /./, namespace: 'handles' }, () => ({ contents: handles }));
    },
  };
  const { outputFiles } = await build({
    // Temporal's other packages are beside this one, wherever the project is.
    stdin: { contents: withMap(workflows), resolveDir: OWN_FOLDER },
    outfile: join(BASE, 'linked.js'),
    format: 'cjs',
    platform: 'browser',
    sourcemap: 'external',
    plugins: [plugin],
  });
  const [map, code] = outputFiles.map(({ text }) => text);
  return { code, map };
}

/** A bundle as the SDK's sandboxes take it. The SDK's own reader also runs it once, for debuggers, which slows every start. */
export async function readBundle(path: string): Promise<WorkflowBundleWithSourceMapAndFilename> {
  const text = readFileSync(path, 'utf8');
  const { code, map } = withoutMap(text);
  return { code: process.env.TEMPORAL_DEBUG ? text : code, sourceMap: JSON.parse(map), filename: path };
}

function withoutMap(text: string): Script {
  const comment = text.lastIndexOf('//# sourceMappingURL=');
  const map = Buffer.from(text.slice(text.indexOf(',', comment) + 1), 'base64').toString();
  return { code: text.slice(0, comment), map };
}

function append(kit: Script, own: Script): string {
  const before = `${kit.code}\nconst headraceOwnWorkflows = (module, require) => { 'use strict';\n`;
  const section = (line: number, map: string): string => `{"offset":{"line":${line},"column":0},"map":${map}}`;
  const sections = [section(0, kit.map), section(before.split('\n').length - 1, own.map)];
  return withMap({
    code: `${before}${own.code}};`,
    map: `{"version":3,"file":"workflows.js","sources":[],"sections":[${sections}]}`,
  });
}

const withMap = ({ code, map }: Script): string => `${code}\n${MAP_COMMENT}${Buffer.from(map).toString('base64')}\n`;

function explain(error: unknown, pipeline: string): unknown {
  const fault = firstFault(error)?.text;
  if (!fault) return error;
  const lacking = new RegExp(`^No matching export in ".*${STEP_HANDLES}" for import (".+")`).exec(fault)?.[1];
  const cause = lacking
    ? `steps.ts exports no step ${lacking}. A workflow gets only steps and types from there. Keep a constant or a helper in a file of its own.`
    : `it cannot be bundled. It may import headrace/workflow, and steps from steps.ts.\n${fault}`;
  return new InputError(cause, { file: `pipelines/${pipeline}/workflow.ts` });
}
