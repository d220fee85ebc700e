import { writeFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { bundleWorkflowCode, DefaultLogger } from '@temporalio/worker';

/** Bundles workflows for Temporal's sandbox. The source map leaves out the sources, which each start would have to read. */
export async function writeWorkflowBundle(entry, path, alias = {}) {
  const { code } = await bundleWorkflowCode({
    workflowsPath: resolve(entry),
    logger: new DefaultLogger('ERROR'),
    webpackConfigHook: (config) => ({
      ...config,
      devtool: 'inline-nosources-source-map',
      resolve: { ...config.resolve, alias: { ...config.resolve.alias, ...alias } },
    }),
  });
  writeFileSync(path, code);
}
