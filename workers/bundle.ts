import { randomUUID } from 'node:crypto';
import { existsSync } from 'node:fs';
import { mkdir, readFile, rename, rm, writeFile } from 'node:fs/promises';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { bundleWorkflowCode, DefaultLogger } from '@temporalio/worker';
import type { Compiled } from '../lib/code/compile.ts';
import { ENTRY_POINTS, OWN_FOLDER } from '../lib/code/files.ts';
import { InputError, messageOf } from '../lib/errors.ts';
import type { Pipeline } from '../lib/pipeline/pipeline.ts';
import { digestValue, sha256 } from '../lib/store/digest.ts';

export const BUILT_IN_BUNDLE = join(OWN_FOLDER, 'workflows/workflows.bundle.js');

/** What each of a pipeline's workflows adds to its name. */
export const SUFFIXES = { run: '', predict: 'Predict', track: 'Track' };

/** The path of the bundle of a project's pipeline. It is made from the compiled code, whenever that has changed. */
export async function bundleOwnWorkflows({ name, workflows }: Pipeline, home: string): Promise<string> {
  const { id, code, map } = workflows as Compiled;
  const path = join(home, 'bundles', `${digestValue([name, id, sha256(await readFile(BUILT_IN_BUNDLE))])}.js`);
  if (existsSync(path)) return path;

  const quote = JSON.stringify;
  const kit = (file: string): string => `require(${quote(join(OWN_FOLDER, 'lib/workflow', file))})`;
  const entries = Object.entries(SUFFIXES).map(
    ([role, suffix]) =>
      `${quote(name + suffix)}: ${kit('entry.js')}.ownWorkflow(${quote(name)}, ${quote(role)}, () => require('./own.js'))`,
  );
  const draft = join(home, 'bundles', randomUUID());
  await mkdir(draft, { recursive: true });
  try {
    const sourceMap = `//# sourceMappingURL=data:application/json;base64,${Buffer.from(map).toString('base64')}`;
    await writeFile(join(draft, 'package.json'), '{}');
    await writeFile(join(draft, 'own.js'), `${code}\n${sourceMap}\n`);
    await writeFile(join(draft, 'entry.js'), `module.exports = { ${entries.join(', ')} };`);
    await writeFile(join(draft, 'bundle'), await bundle(join(draft, 'entry.js'), name));
    await rename(join(draft, 'bundle'), path);
    return path;
  } finally {
    await rm(draft, { recursive: true, force: true });
  }
}

async function bundle(workflowsPath: string, name: string): Promise<string> {
  const faults: string[] = [];
  try {
    const { code } = await bundleWorkflowCode({
      workflowsPath,
      logger: new DefaultLogger('ERROR', ({ message }) => faults.push(message)),
      webpackConfigHook: (config) => ({
        ...config,
        resolve: {
          ...config.resolve,
          alias: { ...config.resolve?.alias, 'headrace/workflow$': ENTRY_POINTS['headrace/workflow'] },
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
    const cause =
      faults
        .filter((line) => /error/i.test(line))
        .slice(0, 3)
        .join('\n') || messageOf(error);
    throw new InputError(
      `it cannot be bundled. It may import headrace/workflow, and its steps as types alone.\n${cause}`,
      { file: `pipelines/${name}/workflow.ts` },
    );
  }
}
