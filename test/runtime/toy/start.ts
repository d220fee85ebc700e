import { randomUUID } from 'node:crypto';
import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { loadSettings } from '../../../lib/config/load.ts';
import { startPools } from '../../../workers/start.ts';
import { folderWith } from '../../support/files.ts';

/** Runs the product's pools, with a toy pipeline, against a server. */
export async function startToy(client, address: string, retries = {}) {
  const folder = folderWith({ 'temporal.config.ts': `export default ${JSON.stringify({ retries })};` });
  cpSync(new URL('./pipelines', import.meta.url), join(folder, 'pipelines'), { recursive: true });
  const settings = await loadSettings(folder);
  const cluster = { namespace: 'default', connection: { address } };
  const pools = await startPools({ settings, pipeline: 'toy', pools: ['io', 'cpu'], taskQueue: 'toy', cluster });
  const start = (input) => client.workflow.start('toy', { workflowId: randomUUID(), taskQueue: 'toy', args: [input] });
  return { settings, start, run: async (input) => (await start(input)).result(), stop: pools.stop };
}
