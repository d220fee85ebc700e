// The edit loop: what a user waits for between a change and its result.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { CLI, compare, headrace, race, realData, releaseCli, runParts, scratch, time } from './harness.js';

const UBER = ['run', 'taxi', '--trips', realData('taxi/uber-2014'), '--test-from', '2014-06-01'];
const ROUNDS = 7;
/** A person takes longer than this between one result and the next change. */
const PAUSE_MS = 2000;

async function underDev(folder, cli, work) {
  const dev = spawn(process.execPath, [cli, 'dev'], { cwd: folder, env: { ...process.env, HEADRACE_HOME: '' } });
  await new Promise((ready) => dev.stdout.on('data', (text) => text.includes('Ready') && ready()));
  try {
    return await work();
  } finally {
    dev.kill('SIGINT');
    await once(dev, 'exit');
  }
}

/** A folder in which the Uber job has run, and how to time it there again. */
async function rerunner(cli) {
  const { folder } = await headrace(UBER, { cli });
  const rerun = async () => {
    const { steps, seconds } = await headrace(UBER, { cli, folder });
    if (steps.ran > 0) throw new Error(`${steps.ran} steps ran again.`);
    return seconds;
  };
  return { folder, rerun };
}

await runParts({
  async rerun() {
    const released = releaseCli('f55e2e0');
    const [ours, theirs] = [await rerunner(CLI), await rerunner(released)];
    compare('The Uber job with nothing to do', ...(await race(ROUNDS, ours.rerun, theirs.rerun)), 'the first release');
    const times = await underDev(ours.folder, CLI, () =>
      underDev(theirs.folder, released, () => race(ROUNDS, ours.rerun, theirs.rerun)),
    );
    compare('The same under dev', ...times, 'the first release');
  },

  /** The command starts in the instant that the file is saved. The edit is to steps.ts, so every step runs again. */
  async edit() {
    const folder = scratch();
    await once(spawn(process.execPath, [CLI, 'new', 'rents', '--template', 'table'], { cwd: folder }), 'exit');
    const path = join(folder, 'pipelines/rents/steps.ts');
    const source = readFileSync(path, 'utf8');
    let rows = 600;
    const editAndRun = async () => {
      await sleep(PAUSE_MS);
      return time(async () => {
        writeFileSync(path, source.replace('length: 600', `length: ${++rows}`));
        const result = await headrace(['run', 'rents'], { folder });
        if (result.rows.read !== rows) throw new Error('The result is not that of the edited code.');
      });
    };
    const [cold] = await race(3, editAndRun);
    const [seconds] = await underDev(folder, CLI, () => race(ROUNDS, editAndRun));
    compare('From saving a step to the new result under dev', seconds, cold, 'without dev');
  },
});
