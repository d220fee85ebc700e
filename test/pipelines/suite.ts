import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { RunLog } from '../../lib/runs/log.ts';
import { FolderStore } from '../../lib/store/folder.ts';
import { json, processes, start, until } from '../support/cli.ts';
import { startCluster } from '../support/cluster.ts';
import { folderWith, parseCsv } from '../support/files.ts';
import type { PipelineCase } from './cases.ts';
import { RECORDING, recordHistory, recordings, recordStore, replayHistories, storedFiles } from './released.ts';

/** What every pipeline must do, through the command line, on a real server. */
export function describePipeline(pipeline: PipelineCase) {
  const command = ['run', pipeline.name, ...pipeline.run];
  const predictionsOf = (result) => readFileSync(result.files.predictions, 'utf8');

  describe(pipeline.name, () => {
    let folder, first;
    beforeAll(async () => {
      folder = folderWith(await pipeline.files());
      first = await json(folder, command);
    });

    it('publishes a model that beats the baseline, accounts for every row, and leaves no server running', () => {
      expect(first).toMatchObject({
        pipeline: pipeline.name,
        published: { version: 1, promoted: true },
        steps: { cached: 0 },
      });
      expect(Object.values(first.rows.dropped).reduce((sum, n) => sum + n, first.rows.kept)).toBe(first.rows.read);
      expect(processes().filter(({ command }) => command.includes(folder))).toEqual([]);
    });

    it('runs no step the second time, and makes no new version', async () => {
      const again = await json(folder, command);
      expect([again.steps, again.published.version]).toEqual([{ ran: 0, cached: first.steps.ran }, 1]);
      expect(predictionsOf(again)).toBe(predictionsOf(first));
    });

    it('predicts from the published model', async () => {
      const result = await json(folder, ['predict', pipeline.name, ...pipeline.predict]);
      expect([result.model, result.metrics]).toEqual([{ name: pipeline.name, version: 1 }, undefined]);
      expect(predictionsOf(result)).toMatch(/^[\w,]+\n.*\d/);
      expect(predictionsOf(result)).not.toMatch(/NaN|undefined/);
      if (!RECORDING) return;
      await recordHistory(folder, `${pipeline.name}-run`, first.runId);
      await recordHistory(folder, `${pipeline.name}-predict`, result.runId);
      await recordStore(folder, pipeline.name, predictionsOf(result));
    });

    it('replays every released history', async () => {
      expect(await replayHistories(pipeline.name)).toBeGreaterThanOrEqual(2);
    });

    it('predicts from every released store what that release predicted', async () => {
      const stores = recordings('stored', pipeline.name);
      expect(stores.length).toBeGreaterThanOrEqual(1);
      for (const { files, predictions } of stores) {
        const old = folderWith({ ...(await pipeline.files()), ...storedFiles(files) });
        expect((await json(old, ['runs'])).runs).toMatchObject([{ status: 'completed' }]);
        const result = await json(old, ['predict', pipeline.name, ...pipeline.predict]);
        // The last digits may differ between processors.
        const near = (cell) => (cell !== '' && Number.isFinite(+cell) ? expect.closeTo(+cell, 2) : cell);
        const exact = (cell) => (cell !== '' && Number.isFinite(+cell) ? +cell : cell);
        // A later release may add columns, but only after the released ones.
        const released = Object.keys(parseCsv(predictions)[0]);
        expect(Object.keys(parseCsv(predictionsOf(result))[0]).slice(0, released.length)).toEqual(released);
        const cells = (text, read) => parseCsv(text).map((row) => released.map((name) => read(row[name])));
        expect(cells(predictionsOf(result), exact)).toEqual(cells(predictions, near));
      }
    });

    it('reads only the new file when one is added', async () => {
      for (const [name, content] of Object.entries(await pipeline.more.files()))
        writeFileSync(join(folder, name), content);
      const { stages } = await json(folder, command);
      const { done, cached } = stages.find(({ step }) => step === pipeline.more.step);
      expect([done - cached, cached > 0]).toEqual([1, true]);
    });

    it('gives the same predictions on a cluster that shares only S3, in another time zone and locale', async () => {
      const cluster = await startCluster();
      onTestFinished(cluster.stop);
      const env = { ...cluster.env, TZ: 'Pacific/Chatham', LC_ALL: 'de_DE.UTF-8' };
      await Promise.all(['io', 'cpu', 'gpu'].map((pool) => cluster.startWorker(pool, env)));
      expect(predictionsOf(await json(folderWith(await pipeline.files()), command, env))).toBe(predictionsOf(first));
    });

    it('is resumed after kill -9 to the same predictions, and repeats no finished step', async () => {
      const fresh = folderWith({
        ...(await pipeline.files()),
        'temporal.config.ts': 'export default { pools: { cpu: 1, gpu: 1 } };',
      });
      const store = new FolderStore(join(fresh, '.headrace/store'));
      const running = start(fresh, command);
      const [, runId] = await running.prints(/^Run (\S+)/m);
      await until(async () => (await new RunLog(store).stepsOf(runId)).some(({ step }) => step === pipeline.killIn));
      running.child.kill('SIGSTOP');
      const children = processes().filter(({ parent }) => parent === running.child.pid);
      running.child.kill('SIGKILL');
      await until(
        () =>
          !processes().some(
            ({ pid, command }) => command.includes(fresh) || children.some((child) => child.pid === pid),
          ),
      );
      expect((await json(fresh, ['runs'])).runs).toMatchObject([{ runId, status: 'interrupted' }]);

      // A step that ran again would write its cache entry again.
      const finished = await store.list('cache/');
      const resumed = await json(fresh, ['resume', runId]);
      expect([resumed.runId, predictionsOf(resumed)]).toEqual([runId, predictionsOf(first)]);
      expect(finished.length).toBeLessThan(first.steps.ran);
      expect(await store.list('cache/')).toEqual(expect.arrayContaining(finished));
    });
  });
}
