import { existsSync } from 'node:fs';
import { readFile, writeFile } from 'node:fs/promises';
import { fileURLToPath } from 'node:url';
import type { Client } from '@temporalio/client';
import type { Settings } from '../../lib/config/schema.ts';
import { InputError, messageOf } from '../../lib/errors.ts';
import { RunLog } from '../../lib/runs/log.ts';
import type { Artifacts } from '../../lib/store/artifacts.ts';
import { defineFormat, stamp, unstamp } from '../../lib/store/format.ts';
import { payloadStorage } from '../../lib/store/payloads.ts';
import { historyToJSON } from '../../lib/temporal.bundled.ts';
import { BUILT_IN_BUNDLE } from '../../workers/bundle.ts';
import { engineLog } from '../../workers/logging.ts';
import { Worker } from '../../workers/sdk.bundled.ts';
import { Snapshots } from '../../workers/snapshots.ts';

interface Recording {
  pipeline: string;
  runId: string;
  /** As Temporal's own tools write it. */
  history: object;
  /** The large values that the history only points to, in base 64, by their keys in the store. */
  payloads: Record<string, string>;
}

const RECORDING = defineFormat<Recording>('history', 1);

export async function recordHistory(
  client: Client,
  { runId, file, artifacts: { store } }: { runId: string; file: string | URL; artifacts: Artifacts },
): Promise<void> {
  if (existsSync(file)) return;
  const record = await new RunLog(store).get(runId);
  if (!record) throw new InputError(`This test has made no run ${runId}.`);
  const digests = new Set<string>();
  const history = JSON.parse(historyToJSON(await client.workflow.getHandle(runId).fetchHistory()), (key, value) => {
    if (key === 'data')
      for (const [digest] of String(Buffer.from(value, 'base64')).matchAll(/[0-9a-f]{64}/g)) digests.add(digest);
    // A worker's identity names its machine, and the file is meant to be committed.
    return typeof value === 'string' && key !== 'data' ? value.replace(/^\d+@[\w.-]+/, 'worker') : value;
  });
  const payloads: Recording['payloads'] = {};
  for (const digest of digests) {
    const found = await store.get(`payloads/${digest}`);
    if (found) payloads[`payloads/${digest}`] = found.bytes.toString('base64');
  }
  await writeFile(
    file,
    `${JSON.stringify(stamp(RECORDING, { pipeline: record.pipeline, runId, history, payloads }))}\n`,
  );
}

export async function replayHistory(
  file: string | URL,
  { folder, overrides }: { folder: string; overrides: Partial<Settings> },
): Promise<void> {
  const { pipeline: name, runId, history, payloads } = unstamp(RECORDING, JSON.parse(await readFile(file, 'utf8')));
  const snapshots = await Snapshots.open(folder, overrides);
  const { pipeline } = await snapshots.latest.check(name);
  const { store } = snapshots.latest.parts.artifacts;
  for (const [key, bytes] of Object.entries(payloads)) await store.put(key, Buffer.from(bytes, 'base64'));
  const codePath = pipeline.workflows ? await snapshots.latest.bundleOf(name) : BUILT_IN_BUNDLE;
  engineLog();
  const options = { workflowBundle: { codePath }, dataConverter: { externalStorage: payloadStorage(snapshots) } };
  await Worker.runReplayHistory(options, history, runId).catch((error: unknown) => {
    const path = file instanceof URL ? fileURLToPath(file) : file;
    throw new Error(
      `The workflow of ${name} no longer fits the history in ${path}, so a run that is under way could not go on with it. If you mean that, raise the workflow's revision, and delete the file to record a new one.\n${messageOf(error)}`,
    );
  });
}
