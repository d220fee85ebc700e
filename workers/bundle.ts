import { randomUUID } from 'node:crypto';
import { existsSync } from 'node:fs';
import { mkdir, rename, writeFile } from 'node:fs/promises';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { bundleWorkflowCode, DefaultLogger } from '@temporalio/worker';
import { ENTRY_POINTS } from '../lib/config/import-source.ts';
import { InputError, messageOf } from '../lib/errors.ts';
import type { Pipeline } from '../lib/pipeline/pipeline.ts';
import { Fingerprints } from '../lib/steps/fingerprint.ts';
import { digestValue } from '../lib/store/digest.ts';

const [BUILT_IN, BUNDLE] = ['index.js', 'workflows.bundle.js'].map((name) =>
  fileURLToPath(new URL(`../workflows/${name}`, import.meta.url)),
);

/** The path of the workflows' bundle. With pipelines of the project's own, it is made whenever their code has changed. */
export async function findBundle(pipelines: Pipeline[], home: string): Promise<string> {
  const own = pipelines.flatMap(({ name, workflows }) => (workflows ? [{ name, workflows }] : []));
  if (own.length === 0) return BUNDLE;
  const fingerprints = new Fingerprints();
  const code = await Promise.all(
    [BUNDLE, ...own.map(({ workflows }) => workflows)].map((path) => fingerprints.of(pathToFileURL(path).href)),
  );
  const [folder, stem] = [join(home, 'bundles'), digestValue([own, code])];
  const path = join(folder, `${stem}.js`);
  if (existsSync(path)) return path;

  const quote = JSON.stringify;
  const entries = own.flatMap(({ name, workflows }) =>
    [
      ['', 'run'],
      ['Predict', 'predict'],
      ['Track', 'track'],
    ].map(([suffix, role]) => `${quote(name + suffix)}: require(${quote(workflows)}).${role}`),
  );
  const draft = join(folder, `${randomUUID()}.cjs`);
  await mkdir(folder, { recursive: true });
  await writeFile(draft, `module.exports = { ...require(${quote(BUILT_IN)}), ${entries.join(', ')} };`);
  await writeFile(draft, await bundle(draft));
  await rename(draft, path);
  return path;
}

async function bundle(workflowsPath: string): Promise<string> {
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
          modules: ['node_modules', ...(createRequire(import.meta.url).resolve.paths('@temporalio/workflow') ?? [])],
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
      `A workflow under pipelines/ cannot be bundled. It may import headrace/workflow, and its steps as types alone.\n${cause}`,
    );
  }
}
