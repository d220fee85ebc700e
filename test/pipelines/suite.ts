import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { parseResult } from '../../lib/read/results.ts';
import { RunLog } from '../../lib/runs/log.ts';
import { FolderStore } from '../../lib/store/folder.ts';
import { loadModel } from '../../public/index.ts';
import { json, processes, spawnCli, until } from '../support/cli.ts';
import { startCluster } from '../support/cluster.ts';
import { folderWith, parseCsv } from '../support/files.ts';
import { fuzz } from '../support/openapi-client.ts';
import { startServe } from '../support/serve.ts';
import type { PipelineCase } from './cases.ts';
import { RECORDING, recordHistory, recordings, recordStore, replayHistories, storedFiles } from './released.ts';

/** What every pipeline must do, through the command line, on a real server. */
export function describePipeline(pipeline: PipelineCase) {
  const command = ['run', pipeline.name, ...pipeline.run];
  const { releases = ['0.1.0'] } = pipeline;
  const predictionsOf = (result) => readFileSync(result.files.predictions, 'utf8');

  describe(pipeline.name, () => {
    let folder, killed, first;
    // The first run is killed and resumed. The run on a cluster, which nothing interrupts, must then agree with it.
    beforeAll(async () => {
      folder = folderWith({
        ...(await pipeline.files()),
        'temporal.config.ts': 'export default { pools: { cpu: 1, gpu: 1 } };',
      });
      killed = await killMidway(folder, command, pipeline.killIn);
      rmSync(join(folder, 'temporal.config.ts'));
      first = await json(folder, ['resume', killed.runId]);
    });

    it('is resumed after kill -9, and repeats no finished step', async () => {
      expect(killed.runs).toMatchObject([{ runId: first.runId, status: 'interrupted' }]);
      expect(killed.cache.length).toBeLessThan(first.steps.ran);
      // A step that ran again would write its cache entry again.
      expect(await storeIn(folder).list('cache/')).toEqual(expect.arrayContaining(killed.cache));
    });

    it('publishes a model that beats the baseline, accounts for every row, and leaves no server running', () => {
      expect(first).toMatchObject({
        pipeline: pipeline.name,
        published: { version: 1, promoted: true },
      });
      expect(Object.values(first.rows.dropped).reduce((sum, n) => sum + n, first.rows.kept)).toBe(first.rows.read);
      expect(processes().filter(({ command }) => command.includes(folder))).toEqual([]);
    });

    it('has a report that lists its parameters, and links to every file beside it', () => {
      const page = readFileSync(first.files.report, 'utf8');
      const linked = [...page.matchAll(/<a href="([^"#]+)"/g)].map(([, href]) =>
        fileURLToPath(new URL(href, pathToFileURL(first.files.report))),
      );
      const { report: _, ...files } = first.files;
      expect(new Set(linked)).toEqual(new Set(Object.values(files)));
      for (const flag of pipeline.run.filter((word) => word.startsWith('--'))) expect(page).toContain(`>${flag}</td>`);
      expect(page).toMatch(/>--seed<\/td><td[^>]*>1 \(default\)</);
    });

    it('runs no step the second time, and makes no new version', async () => {
      const again = await json(folder, command);
      expect([again.steps, again.published.version]).toEqual([
        { ran: 0, cached: first.steps.ran + first.steps.cached },
        1,
      ]);
      expect(predictionsOf(again)).toBe(predictionsOf(first));
    });

    it('predicts from the published model, by command and in a program alike', async () => {
      const result = await json(folder, ['predict', pipeline.name, ...pipeline.predict]);
      expect([result.model, result.metrics]).toEqual([{ name: pipeline.name, version: 1 }, undefined]);
      expect(predictionsOf(result)).toMatch(/^[\w,]+\n.*\d/);
      expect(predictionsOf(result)).not.toMatch(/NaN|undefined/);
      if (pipeline.ask) {
        const answers = await pipeline.ask(await loadModel(pipeline.name, { folder }));
        const rows = parseResult(predictionsOf(result));
        const near = (value) => (typeof value === 'number' ? expect.closeTo(value, 5) : value);
        expect(rows).toMatchObject(
          answers.map((answer) => Object.fromEntries(Object.entries(answer).map(([key, value]) => [key, near(value)]))),
        );
      }
      if (!RECORDING) return;
      await recordHistory(folder, `${pipeline.name}-run`, first.runId);
      await recordHistory(folder, `${pipeline.name}-predict`, result.runId);
      await recordStore(folder, pipeline.name, predictionsOf(result));
    });

    it('is served as it is loaded, and gives a generated client no 5xx', async () => {
      const server = await startServe(folder);
      onTestFinished(server.stop);
      const { post } = (await server.ask('/openapi.json')).body.paths[`/v1/models/${pipeline.name}:predict`];
      const { example } = post.requestBody.content['application/json'];
      const { body } = await server.predict(pipeline.name, example);
      const model = await loadModel(pipeline.name, { folder, onWarning() {} });
      const answers = await model.predict(example.instances ?? example.inputs);
      expect([body.predictions ?? body.outputs, answers.length > 0], body.error).toEqual([answers, true]);
      await fuzz(server.url, { runs: 5, paths: /^[^{]*:predict$/ });
    });

    it('replays the histories of its present workflows, and says of an earlier revision that it is outdated', async () => {
      const outcomes = await replayHistories(pipeline.name);
      expect(Object.keys(outcomes).length).toBeGreaterThanOrEqual(2 + 2 * releases.length);
      for (const [name, outcome] of Object.entries(outcomes))
        expect(outcome, name).toMatch(
          name.endsWith('-0.1.0') ? /earlier revision.*headrace resume \S+$/ : /^replayed$/,
        );
    });

    it.runIf(releases.length > 0)('predicts from every released store what that release predicted', async () => {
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

    it.runIf(pipeline.more)('reads only the new file when one is added', async () => {
      for (const [name, content] of Object.entries(await pipeline.more.files()))
        writeFileSync(join(folder, name), content);
      const { stages } = await json(folder, command);
      const { done, cached } = stages.find(({ step }) => step === pipeline.more.step);
      expect([done - cached, cached > 0]).toEqual([1, true]);
    });

    it('gives the same predictions uninterrupted, on a cluster that shares only S3, in another time zone and locale', async () => {
      const cluster = await startCluster();
      onTestFinished(cluster.stop);
      const env = { ...cluster.env, TZ: 'Pacific/Chatham', LC_ALL: 'de_DE.UTF-8' };
      await Promise.all(pipeline.pools.map((pool) => cluster.startWorker(pool, env)));
      const result = await json(folderWith(await pipeline.files()), command, env);
      expect([predictionsOf(result), result.steps.cached]).toEqual([predictionsOf(first), 0]);
    });
  });
}

const storeIn = (folder: string) => new FolderStore(join(folder, '.headrace/store'));

/** Kills a run once it has done one item of a step. Answers with what `runs` then lists, and the cache's entries. */
async function killMidway(folder: string, command: string[], killIn: string) {
  const { child, prints } = spawnCli(folder, command);
  let runId, children;
  try {
    [, runId] = await prints(/^Run (\S+)/m);
    await until(async () => (await new RunLog(storeIn(folder)).stepsOf(runId)).some(({ step }) => step === killIn));
    child.kill('SIGSTOP');
    children = processes().filter(({ parent }) => parent === child.pid);
  } finally {
    child.kill('SIGKILL');
  }
  const isLeft = ({ pid, command }) => command.includes(folder) || children.some((child) => child.pid === pid);
  await until(() => !processes().some(isLeft));
  return { runId, runs: (await json(folder, ['runs'])).runs, cache: await storeIn(folder).list('cache/') };
}
