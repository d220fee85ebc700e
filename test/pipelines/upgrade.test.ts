// Release 0.1.0 was killed twice in one folder, each time after taxi's first `validate`: in `run taxi`, and in a daily
// forecast's training. The recording holds that store, the open workflows' histories, and what the same release
// predicted when nothing interrupted it.
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { leaseServer } from '../../infra/local-server.ts';
import { freePort } from '../../infra/ports.ts';
import { connectClient, localCluster } from '../../lib/client/cluster.ts';
import { loadSettings } from '../../lib/config/load.ts';
import { RunLog } from '../../lib/runs/log.ts';
import { FolderStore } from '../../lib/store/folder.ts';
import { json, start, until } from '../support/cli.ts';
import { folderWith, parseCsv, readCsv } from '../support/files.ts';
import { reenact } from './reenact.ts';
import { recordings, storedFiles } from './released.ts';

const [{ ids, histories, files, predictions }] = recordings('histories', 'unfinished');

/** A project whose local server holds both runs, still open. `sharedQueue` moves them to the queue that `dev` serves. */
async function interruptedProject({ sharedQueue = false } = {}) {
  const folder = folderWith(storedFiles(files));
  const log = new RunLog(new FolderStore(join(folder, '.headrace/store')));
  let text = JSON.stringify(histories);
  for (const run of sharedQueue ? await log.list() : []) {
    text = text.replaceAll(run.taskQueue, 'headrace');
    await log.save({ ...run, taskQueue: 'headrace' });
  }
  const lease = await (await leaseServer(await loadSettings(folder, {}), { say: console.log })).lease;
  const client = await connectClient(localCluster(lease.address));
  try {
    for (const runId of [ids.run, ids.forecast]) await reenact(client, JSON.parse(text), runId);
  } finally {
    await client.connection.close();
    await lease.release();
  }
  return { folder, log };
}

async function expectResumed(folder: string) {
  // The last digits may differ between processors.
  const rowsOf = (rows, read) =>
    rows.map((row) => Object.values(row).map((cell) => (Number.isFinite(+cell) ? read(+cell) : cell)));
  for (const kind of ['forecast', 'run']) {
    const result = await json(folder, ['resume', ids[kind]]);
    expect([result.runId, rowsOf(readCsv(result.files.predictions), Number)]).toEqual([
      ids[kind],
      rowsOf(parseCsv(predictions[kind]), (value) => expect.closeTo(value, 2)),
    ]);
  }
}

it('resumes a run and a daily forecast that the last release left unfinished, on the local server', async () => {
  await expectResumed((await interruptedProject()).folder);
});

it("ends them with the reason where another process's worker meets them, after which resume finishes them", async () => {
  const { folder, log } = await interruptedProject({ sharedQueue: true });
  await start(folder, ['dev', '--port', `${await freePort()}`, '--ui-port', `${await freePort()}`]).prints(/Ready/);
  for (const runId of [ids.run, ids.forecast]) {
    await until(async () => (await log.get(runId)).status === 'failed');
    expect((await log.get(runId)).error).toMatch(new RegExp(`earlier revision.*headrace resume ${runId}$`));
  }
  await expectResumed(folder);
});
