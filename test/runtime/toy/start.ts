import { randomUUID } from 'node:crypto';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { bundleWorkflowCode, DefaultLogger } from '@temporalio/worker';
import { z } from 'zod';
import { loadSettings } from '../../../lib/config/load.ts';
import { runParams } from '../../../lib/pipeline/param-types.ts';
import { startPools } from '../../../workers/start.ts';
import { folderWith } from '../../support/files.ts';

const schema = z.object({ step: z.string(), inputs: z.any(), options: z.any().optional(), ...runParams });
const toy = { name: 'toy', steps: new URL('./steps.js', import.meta.url).href, params: { run: schema } };

/** Runs the product's pools, with a toy pipeline, against a server. */
export async function startToy(client, address: string, retries = {}) {
  const folder = folderWith();
  const workflowsPath = fileURLToPath(new URL('./workflows.js', import.meta.url));
  const workflowBundle = join(folder, 'workflows.js');
  writeFileSync(workflowBundle, (await bundleWorkflowCode({ workflowsPath, logger: new DefaultLogger('ERROR') })).code);
  const settings = await loadSettings(folder, {});
  Object.assign(settings.retries, retries);
  const cluster = { namespace: 'default', connection: { address } };
  const pools = await startPools({
    settings,
    pipelines: [toy],
    pools: ['io', 'cpu'],
    taskQueue: 'toy',
    cluster,
    workflowBundle,
  });
  const start = (input) => client.workflow.start('toy', { workflowId: randomUUID(), taskQueue: 'toy', args: [input] });
  return { settings, start, run: async (input) => (await start(input)).result(), stop: pools.stop };
}
