// What released code recorded: workflow histories, and stores with a model in them. Later code must honour both.

import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync, gzipSync } from 'node:zlib';
import { historyToJSON } from '@temporalio/common/proto-utils';
import { leaseServer } from '../../infra/local-server.ts';
import { connectClient, localCluster } from '../../lib/client/cluster.ts';
import { loadSettings } from '../../lib/config/load.ts';
import { Registry } from '../../lib/registry/registry.ts';
import { artifactKey } from '../../lib/store/artifacts.ts';
import { FolderStore } from '../../lib/store/folder.ts';
import { unpack } from '../../lib/store/pack.ts';
import { refsIn } from '../../lib/store/ref.ts';
import { engineLog } from '../../workers/logging.ts';
import { Worker } from '../../workers/sdk.bundled.ts';
import { ROOT } from '../support/files.ts';

/** `HEADRACE_RECORD=0.2.0 npm test` adds this release's recordings. `next` records the histories of unreleased workflows. */
export const RECORDING = process.env.HEADRACE_RECORD;

export function recordings(kind: 'histories' | 'stored', pipeline: string) {
  const names = readdirSync(join(ROOT, 'test', kind)).filter((name) => name.startsWith(`${pipeline}-`));
  return names.map((name) => ({
    name,
    ...JSON.parse(String(gunzipSync(readFileSync(join(ROOT, 'test', kind, name))))),
  }));
}

/**
 * Replays each recorded history. By the recording's name, it answers `replayed`, or else with what the workflow said
 * of being outdated. Any other failure is thrown.
 */
export async function replayHistories(pipeline: string) {
  engineLog();
  const outcomes: Record<string, string> = {};
  const workflowBundle = { codePath: join(ROOT, 'dist/workflows/workflows.bundle.js') };
  const histories = recordings('histories', pipeline);
  const said = new Map<string, string>();
  const outdated = { fn: ({ workflowId }, reason) => void said.set(workflowId, reason), callDuringReplay: true };
  const options = { workflowBundle, sinks: { runs: { outdated } } };
  const named = histories.map(({ runId, history }) => ({ workflowId: runId, history }));
  for await (const { workflowId, error } of Worker.runReplayHistories(options, named)) {
    if (error && !said.has(workflowId)) throw error;
    const { name } = histories.find(({ runId }) => runId === workflowId);
    outcomes[name.replace('.json.gz', '')] = said.get(workflowId) ?? 'replayed';
  }
  return outcomes;
}

export const storedFiles = (files) =>
  Object.fromEntries(Object.entries(files).map(([path, base64]) => [path, Buffer.from(base64, 'base64')]));

function record(kind: string, name: string, value) {
  writeFileSync(
    join(ROOT, 'test', kind, `${name}-${RECORDING}.json.gz`),
    gzipSync(JSON.stringify(value), { level: 9 }),
  );
}

/** In base 64, and without the name of the folder that it was recorded in. */
const unplaced = (bytes: Buffer, folder: string) =>
  Buffer.from(bytes.toString('latin1').replaceAll(folder, '/project'), 'latin1').toString('base64');

/** A large value is kept in the store, and a replay has only the history. */
function inlined(reference, folder: string) {
  const { sha256 } = JSON.parse(atob(reference.data)).claimData;
  const { metadata, data } = unpack(readFileSync(join(folder, '.headrace/store/payloads', sha256))).value;
  const base64 = (bytes) => Buffer.from(bytes).toString('base64');
  return { metadata: { encoding: base64(metadata.encoding) }, data: base64(data) };
}

export async function recordHistory(folder: string, name: string, runId: string) {
  const lease = await (await leaseServer(await loadSettings(folder, {}), { say: console.log })).lease;
  const client = await connectClient(localCluster(lease.address));
  const text = historyToJSON(await client.workflow.getHandle(runId).fetchHistory());
  await client.connection.close();
  await lease.release();
  // A worker's identity names its machine.
  const whole = JSON.parse(text.replace(/\d+@[\w.-]+/g, 'worker'), (_, value) =>
    value?.externalPayloads ? inlined(value, folder) : value,
  );
  const history = JSON.parse(JSON.stringify(whole), (key, value) =>
    key === 'data' ? unplaced(Buffer.from(value, 'base64'), folder) : value,
  );
  record('histories', name, { runId, history });
}

/** The registry, the first run's record and the model's artifacts, with what the model predicted from them. */
export async function recordStore(folder: string, pipeline: string, predictions: string) {
  const store = new FolderStore(join(folder, '.headrace/store'));
  const version = await new Registry(store).current(pipeline);
  const records = (await store.list('models/')).map(({ key }) => key);
  const keys = [...records, `runs/${version.runId}/run.json`, ...refsIn(version).map(artifactKey)];
  await recordKeys(folder, pipeline, keys, { predictions });
}

export async function recordKeys(folder: string, name: string, keys: string[], expected) {
  if (RECORDING === 'next') return;
  const [store, files] = [new FolderStore(join(folder, '.headrace/store')), {}];
  for (const key of keys) {
    const { bytes } = await store.get(key);
    files[`.headrace/store/${key}`] = key.endsWith('.json') ? unplaced(bytes, folder) : bytes.toString('base64');
  }
  record('stored', name, { files, ...expected });
}
