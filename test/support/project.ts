// Pipelines as a user writes them, for tests that go through the command line.

import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { onTestFinished } from 'vitest';
import { freePort } from '../../infra/ports.ts';
import { connectClient, localCluster } from '../../lib/client/cluster.ts';
import { spawnCli, until } from './cli.ts';
import { folderWith } from './files.ts';

/** `steps` starts on line 2 of its file. `body` is on line 4 of the workflow's, and returns `details.value`. */
export function pipelineFiles(name: string, { steps, pools, body, params = '' }) {
  return {
    [`pipelines/${name}/pipeline.ts`]: `import { param, z } from 'headrace/pipeline';
const schema = z.object({ n: z.int().default(0), mode: z.string().default(''), ...param.runParams, ${params} });
export default { summary: 'a test', params: { run: schema, predict: schema } };`,
    [`pipelines/${name}/steps.ts`]: `import * as fs from 'node:fs'; import { InputError, step } from 'headrace/pipeline';\n${steps}`,
    [`pipelines/${name}/workflow.ts`]: `import * as hr from 'headrace/workflow';
const steps = hr.proxySteps('${name}', ${JSON.stringify(pools)});
export const run = hr.defineWorkflow('${name}', 'run', async (params) => {
  const value = await (async () => { ${body} })();
  return { rows: hr.sumRows([]), files: {}, details: { value } };
});`,
  };
}

/** A step that says that it has begun, and then waits while the file `hold` exists. */
export const WAIT_STEP = `export const wait = step(import.meta.url, async (_, { settings }) => {
  fs.writeFileSync(settings.folder + '/waiting', '');
  while (fs.existsSync(settings.folder + '/hold')) await new Promise((resolve) => setTimeout(resolve, 20));
  fs.rmSync(settings.folder + '/waiting', { force: true });
}, { cache: false });`;

export const isWaiting = (folder: string) => until(() => existsSync(join(folder, 'waiting')));

export function write(folder: string, files: Record<string, string>) {
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
  }
}

export function edit(folder: string, name: string, from: string, to: string) {
  const text = readFileSync(join(folder, name), 'utf8');
  if (!text.includes(from)) throw new Error(`${name} has no ${from}`);
  write(folder, { [name]: text.replace(from, to) });
}

/** `client` is a plain one, with no access to the store, as the Temporal UI is. */
export async function startDev(folder: string, env = {}) {
  const dev = spawnCli(folder, ['dev', '--port', `${await freePort()}`, '--ui-port', `${await freePort()}`], env);
  const [, address] = await dev.prints(/Temporal +(\S+)\n.*Ready/s);
  const client = await connectClient(localCluster(address));
  const stop = async () => {
    await client.connection.close();
    dev.child.kill('SIGKILL');
    await dev.ended;
  };
  return { ...dev, client, stop };
}

/** A new folder with `dev` running in it until the test ends. From the third command on, that is the cheaper way. */
export async function folderWithDev(files: Record<string, string | Uint8Array>) {
  const folder = folderWith(files);
  onTestFinished((await startDev(folder)).stop);
  return folder;
}
