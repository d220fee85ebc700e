import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { getHeapStatistics } from 'node:v8';
import fc from 'fast-check';
import { expect, it, onTestFinished } from 'vitest';
import { loadSettings } from '../../lib/config/load.ts';
import { MemoryBudget } from '../../lib/steps/memory.ts';
import { ProcessPool } from '../../lib/steps/process-pool.ts';
import { folderWith } from '../support/files.ts';

const never = new AbortController().signal;

it('runs every step, and none that states its need beside more than the machine has', async () => {
  const needs = fc.array(fc.option(fc.integer({ min: 1, max: 4000 }), { nil: undefined }), { maxLength: 12 });
  await fc.assert(
    fc.asyncProperty(needs, fc.scheduler(), async (wanted, scheduler) => {
      const [budget, running] = [new MemoryBudget(4000), new Map()];
      const all = wanted.map((need, at) =>
        budget.within(need, never, async () => {
          running.set(at, need);
          const needsNow = [...running.values()];
          if (needsNow.some(Boolean))
            expect(needsNow.reduce((sum, own = 1000) => sum + own, 0)).toBeLessThanOrEqual(4000);
          await scheduler.schedule(Promise.resolve());
          running.delete(at);
          return at;
        }),
      );
      expect(await scheduler.waitFor(Promise.all(all))).toEqual([...wanted.keys()]);
    }),
    { seed: 1 },
  );
});

it('lets the next step in when one that waits is cancelled', async () => {
  const [budget, cancel] = [new MemoryBudget(4000), new AbortController()];
  void budget.within(3000, never, () => new Promise(() => {}));
  const large = budget.within(3000, cancel.signal, async () => 'large');
  const small = budget.within(500, never, async () => 'small');
  cancel.abort(new Error('cancelled'));
  await expect(large).rejects.toThrow('cancelled');
  expect(await small).toBe('small');
});

const wantedMb = Math.ceil(getHeapStatistics().heap_size_limit / 2 ** 20) + 512;

it('gives a step that needs more than the usual heap a process with that much', async () => {
  const folder = folderWith({
    'steps.mjs': `import { getHeapStatistics } from 'node:v8';
      export const limit = { module: '', run: async () => getHeapStatistics().heap_size_limit / 2 ** 20 };`,
  });
  const source = { id: 'test', settings: await loadSettings(folder, {}), project: { pipelines: [] } };
  const job = {
    owner: 'own',
    name: 'limit',
    steps: pathToFileURL(join(folder, 'steps.mjs')).href,
    key: 'key',
    scratch: folder,
    forced: false,
  };
  const pool = new ProcessPool({ log() {}, mostIdleBytes: 1e9 });
  onTestFinished(() => pool.close());
  const limitFor = async (memoryMb) =>
    (await pool.run({ ...job, memoryMb }, source, { signal: never, progress() {} })).output;
  expect([(await limitFor(wantedMb)) >= wantedMb, (await limitFor(undefined)) >= wantedMb]).toEqual([true, false]);
});
