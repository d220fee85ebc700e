import { randomUUID } from 'node:crypto';
import { existsSync } from 'node:fs';
import { mkdir, readFile, rename, rm, writeFile } from 'node:fs/promises';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { bundleWorkflowCode, DefaultLogger } from '@temporalio/worker';
import { type Compiled, STEP_HANDLES } from '../lib/code/compile.ts';
import { ENTRY_POINTS, OWN_FOLDER } from '../lib/code/files.ts';
import type { Settings } from '../lib/config/schema.ts';
import { InputError, messageOf } from '../lib/errors.ts';
import type { Pipeline } from '../lib/pipeline/pipeline.ts';
import { entryModule, handlesModule } from '../lib/steps/glue.ts';
import { digestValue, sha256 } from '../lib/store/digest.ts';

export const BUILT_IN_BUNDLE = join(OWN_FOLDER, 'workflows/workflows.bundle.js');

/** The path of the bundle of a project's pipeline. It is made from the compiled code, whenever that has changed. */
export async function bundleOwnWorkflows(pipeline: Pipeline, { home, folder }: Settings): Promise<string> {
  const { name } = pipeline;
  const { id, code, map } = pipeline.workflows as Compiled;
  const handles = await handlesModule(pipeline, folder);
  const key = digestValue([name, id, code.includes(STEP_HANDLES) && handles, sha256(await readFile(BUILT_IN_BUNDLE))]);
  const path = join(home, 'bundles', `${key}.js`);
  if (existsSync(path)) return path;

  const draft = join(home, 'bundles', randomUUID());
  await mkdir(draft, { recursive: true });
  try {
    const sourceMap = `//# sourceMappingURL=data:application/json;base64,${Buffer.from(map).toString('base64')}`;
    await writeFile(join(draft, 'package.json'), '{}');
    await writeFile(join(draft, 'own.js'), `${code}\n${sourceMap}\n`);
    await writeFile(join(draft, 'entry.js'), entryModule(name, './own.js'));
    await writeFile(join(draft, 'handles.js'), handles);
    await writeFile(join(draft, 'bundle'), await bundle(draft, name));
    await rename(join(draft, 'bundle'), path);
    return path;
  } finally {
    await rm(draft, { recursive: true, force: true });
  }
}

async function bundle(draft: string, name: string): Promise<string> {
  const faults: string[] = [];
  try {
    const { code } = await bundleWorkflowCode({
      workflowsPath: join(draft, 'entry.js'),
      logger: new DefaultLogger('ERROR', ({ message }) => faults.push(message)),
      webpackConfigHook: (config) => ({
        ...config,
        module: { ...config.module, strictExportPresence: true },
        resolve: {
          ...config.resolve,
          alias: {
            ...config.resolve?.alias,
            'headrace/workflow$': ENTRY_POINTS['headrace/workflow'],
            [STEP_HANDLES]: join(draft, 'handles.js'),
          },
          // Temporal's own packages are beside this one, wherever the project's home is.
          modules: [
            ...(config.resolve?.modules ?? []),
            ...(createRequire(import.meta.url).resolve.paths('@temporalio/workflow') ?? []),
          ],
        },
      }),
    });
    return code;
  } catch (error) {
    const file = `pipelines/${name}/workflow.ts`;
    const [, lacking] = new RegExp(`export '(.+?)'.* was not found in '${STEP_HANDLES}'`).exec(faults.join('\n')) ?? [];
    if (lacking)
      throw new InputError(`steps.ts exports no step "${lacking}". A workflow gets only steps and types from there.`, {
        file,
      });
    const cause =
      faults
        .filter((line) => /error/i.test(line))
        .slice(0, 3)
        .join('\n') || messageOf(error);
    throw new InputError(`it cannot be bundled. It may import headrace/workflow, and steps from steps.ts.\n${cause}`, {
      file,
    });
  }
}
