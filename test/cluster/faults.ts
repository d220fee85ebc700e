import { execFileSync } from 'node:child_process';
import { mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { headrace, processes } from '../support/cli.ts';

/** What can go wrong in a run. Each gets the trial: its cluster, workers, proxy, store and seeded `random`. */
export const FAULTS = {
  async 'kill a compute process'({ workers }) {
    for (const { pid } of processes().filter(({ parent }) => parent === workers.cpu.child.pid))
      process.kill(pid, 'SIGKILL');
  },

  async 'kill a worker'({ workers, startWorker, random, timeRecovery }) {
    const pool = random() < 0.7 ? 'cpu' : 'io';
    workers[pool].child.kill('SIGKILL');
    await Promise.all([timeRecovery(), startWorker(pool)]);
  },

  async 'make S3 answer 500 and 503'({ proxy, random }) {
    proxy.faults.status = () => (random() < 0.6 ? [500, 503][Math.floor(2 * random())] : undefined);
    await sleep(4000);
    proxy.faults.status = () => undefined;
  },

  async 'corrupt an artifact'({ store, random }) {
    const artifacts = await store.list('artifacts/');
    await store.put(artifacts[Math.floor(random() * artifacts.length)].key, Buffer.from('corrupt'));
  },

  async cancel({ folder, runId, env }) {
    await headrace(folder, ['cancel', runId], env);
  },

  /** The trial's server does it, as it answers. */
  async 'cut a download short'() {},

  async 'kill the Temporal server'({ cluster }) {
    await cluster.killServer();
    await sleep(2000);
    await cluster.restartServer();
  },

  async 'stop S3 for 30 s'({ cluster }) {
    cluster.s3.process.kill('SIGSTOP');
    await sleep(30_000);
    cluster.s3.process.kill('SIGCONT');
  },

  async 'fill the scratch disk'({ scratch }) {
    const filler = join(scratch, 'filler');
    try {
      writeFileSync(filler, Buffer.alloc(SCRATCH_BYTES));
    } catch (error) {
      if (error.code !== 'ENOSPC') throw error;
    }
    await sleep(5000);
    rmSync(filler);
  },
};

const SCRATCH_BYTES = 16 << 20;

/** Makes a folder a small disk of its own, and answers with how to undo that. It takes root, on Linux. */
export function mountScratch(folder: string) {
  mkdirSync(folder, { recursive: true });
  execFileSync('mount', ['-t', 'tmpfs', '-o', `size=${SCRATCH_BYTES}`, 'tmpfs', folder]);
  return () => execFileSync('umount', ['--lazy', folder]);
}
