import { createRequire } from 'node:module';
import { join } from 'node:path';
import { compileFunction } from 'node:vm';
import type { Plugin } from 'esbuild';
import { STEP_HANDLES } from '../../code/compile.ts';
import { ENTRY_POINTS, OWN_FOLDER } from '../../code/files.ts';
import { build } from '../../code/resolver.ts';
import type { Pipeline } from '../../pipeline/pipeline.ts';
import { entryModule, handlesModule } from '../../steps/glue.ts';

export type Workflows = Record<string, (...args: unknown[]) => Promise<unknown>>;

const OWN_WORKFLOWS = 'headrace-own-workflows';
const require = createRequire(import.meta.url);

/**
 * Bundles a pipeline's workflows with the kit. Each call of the result evaluates that bundle anew, as Temporal does for
 * each execution, with `temporal` in place of `@temporalio/workflow`.
 */
export async function compileWorkflows(pipeline: Pipeline, project: string): Promise<(temporal: object) => Workflows> {
  const own = pipeline.workflows;
  const modules: Record<string, string> = own
    ? { [OWN_WORKFLOWS]: own.code, [STEP_HANDLES]: await handlesModule(pipeline, project) }
    : {};
  const kit = JSON.stringify(join(OWN_FOLDER, 'lib/workflow/fan-out.js'));
  const workflows = own ? OWN_WORKFLOWS : join(OWN_FOLDER, 'workflows', `${pipeline.name}.js`);
  const entry = `${entryModule(pipeline.name, workflows)} module.exports.fanOutPart = require(${kit}).fanOutPart;`;
  const { outputFiles } = await build({
    stdin: { contents: entry, resolveDir: OWN_FOLDER },
    format: 'cjs',
    external: ['@temporalio/*'],
    plugins: [standIns(modules)],
  });
  const evaluate = compileFunction(outputFiles[0].text, ['module', 'exports', 'require']);
  return (temporal) => {
    const module = { exports: {} };
    evaluate(module, module.exports, (name: string) => (name === '@temporalio/workflow' ? temporal : require(name)));
    return module.exports;
  };
}

function standIns(modules: Record<string, string>): Plugin {
  return {
    name: 'stand-ins',
    setup(plugin) {
      plugin.onResolve({ filter: /^headrace/ }, ({ path }) =>
        path in modules ? { path, namespace: 'given' } : { path: ENTRY_POINTS[path] },
      );
      plugin.onLoad({ filter: /./, namespace: 'given' }, ({ path }) => ({
        contents: modules[path],
        resolveDir: OWN_FOLDER,
      }));
      // The build has written each built-in pipeline's handles beside its steps.
      plugin.onResolve({ filter: /^\.\.\/activities\/[^/]+\/steps\.js$/ }, ({ path, resolveDir }) => ({
        path: join(resolveDir, path, '../handles.js'),
      }));
    },
  };
}
