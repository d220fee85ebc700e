import { execFileSync } from 'node:child_process';
import { mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect } from 'vitest';
import { RunLog } from '../../lib/runs/log.ts';
import { artifactKey } from '../../lib/store/artifacts.ts';
import { sha256 } from '../../lib/store/digest.ts';
import { refsIn } from '../../lib/store/ref.ts';
import { headrace, until } from '../support/cli.ts';

const FINISHES = { code: 0 };

/**
 * What can go wrong in a run, and how the command must then end. One that does not finish is finished by `resume`.
 * `prepare` comes before the run, and `inject` once some of its steps are done. Both get the trial.
 */
export const FAULTS = {
  'kill a compute process': {
    outcome: FINISHES,
    costsAnAttempt: true,
    async inject({ computeProcesses, holdsAStep }) {
      const signal = (name) => computeProcesses().map(({ pid }) => process.kill(pid, name));
      await until(() => signal('SIGSTOP') && holdsAStep(['cpu', 'gpu']));
      signal('SIGKILL');
    },
  },

  'make S3 answer 500 and 503': {
    outcome: FINISHES,
    async inject({ proxy, random }) {
      let refused = 0;
      proxy.faults.status = () => (random() < 0.6 ? [500, 503][refused++ % 2] : undefined);
      await Promise.all([sleep(4000), until(() => refused > 0)]);
      proxy.faults.status = () => undefined;
    },
  },

  cancel: {
    outcome: { code: 1, stderr: expect.stringMatching(/^Error: The run was cancelled.\nTo go on from there/m) },
    status: 'cancelled',
    async inject({ workers, client, folder, runId, env }) {
      // Held, so that the run cannot end first.
      workers.io.child.kill('SIGSTOP');
      const cancelled = headrace(folder, ['cancel', runId], env);
      const events = async () => (await client.workflow.getHandle(runId).fetchHistory()).events;
      await until(async () => (await events()).some((event) => event.workflowExecutionCancelRequestedEventAttributes));
      workers.io.child.kill('SIGCONT');
      await cancelled;
    },
  },

  "corrupt a step's artifact": {
    outcome: FINISHES,
    async inject({ store, runId, random }) {
      const log = new RunLog(store);
      const inputs = refsIn((await log.get(runId)).input).map(artifactKey);
      const made = await until(async () => {
        const outputs = (await log.stepsOf(runId)).map(({ output }) => output);
        const keys = refsIn(outputs)
          .map(artifactKey)
          .filter((key) => !inputs.includes(key));
        return keys.length > 0 && keys;
      });
      await store.put(made[Math.floor(random() * made.length)], Buffer.from('corrupt'));
    },
  },

  'kill a worker': {
    outcome: FINISHES,
    costsAnAttempt: true,
    async inject({ workers, startWorker, computeProcesses, holdsAStep, random, timeRecovery }) {
      const held = await until(
        () => computeProcesses().map(({ pid }) => process.kill(pid, 'SIGSTOP')) && holdsAStep(['cpu', 'gpu']),
      );
      // The io worker, which runs the workflow, goes too in some trials.
      const pools = random() < 0.5 ? [held] : [held, 'io'];
      const children = computeProcesses();
      for (const pool of pools) workers[pool].child.kill('SIGKILL');
      for (const { pid } of children) process.kill(pid, 'SIGCONT');
      await Promise.all([timeRecovery(held), ...pools.map(startWorker)]);
    },
  },

  // No worker can make a user's own file again. `resume` stores it again, from the client's disk.
  'corrupt an input': {
    outcome: {
      code: 1,
      stderr: expect.stringMatching(/^Error: Artifact \w+ \(.+\) (is missing|was corrupt).*\nTo go on/m),
    },
    status: 'failed',
    async prepare({ store, localInput }) {
      await store.put(artifactKey({ sha256: sha256(localInput) }), Buffer.from('corrupt'));
    },
  },

  'cut a download short': {
    outcome: { ...FINISHES, stderr: expect.stringContaining('Retrying download') },
    prepare({ download, random }) {
      download.cuts = 2 + Math.floor(2 * random());
    },
  },

  'kill the Temporal server': {
    outcome: FINISHES,
    async inject({ cluster }) {
      await cluster.killServer();
      await sleep(2000);
      await cluster.restartServer();
    },
  },

  'stop S3 for 30 s': {
    outcome: FINISHES,
    async inject({ cluster }) {
      cluster.s3.process.kill('SIGSTOP');
      await sleep(30_000);
      cluster.s3.process.kill('SIGCONT');
    },
  },

  'fill the scratch disk': {
    outcome: FINISHES,
    prepare: ({ scratch, onTestFinished }) => onTestFinished(mountScratch(scratch)),
    async inject({ scratch }) {
      const filler = join(scratch, 'filler');
      try {
        writeFileSync(filler, Buffer.alloc(SCRATCH_BYTES));
      } catch (error) {
        if (error.code !== 'ENOSPC') throw error;
      }
      await sleep(5000);
      rmSync(filler);
    },
  },
};

const SCRATCH_BYTES = 16 << 20;

/** Makes a folder a small disk of its own, and answers with how to undo that. It takes root, on Linux. */
function mountScratch(folder: string) {
  mkdirSync(folder, { recursive: true });
  execFileSync('mount', ['-t', 'tmpfs', '-o', `size=${SCRATCH_BYTES}`, 'tmpfs', folder]);
  return () => execFileSync('umount', ['--lazy', folder]);
}
