// `released-template/` is the pipeline that the first release's `new` wrote. Users have built on it, so never edit it.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { loadModel } from '../../public/index.ts';
import { engineLog } from '../../workers/logging.ts';
import { Worker } from '../../workers/sdk.bundled.ts';
import { Snapshot } from '../../workers/snapshot.ts';
import { recordings } from '../pipelines/released.ts';
import { json } from '../support/cli.ts';
import { ROOT, readCsv } from '../support/files.ts';
import { installedProject, typed } from '../support/installed.ts';
import { edit, startDev, write } from '../support/project.ts';

const TEMPLATE = join(ROOT, 'test/own/released-template');

let folder, dev;
beforeAll(async () => {
  const files = readdirSync(TEMPLATE).map((name) => [`pipelines/example/${name}`, readFileSync(join(TEMPLATE, name))]);
  folder = installedProject({
    ...Object.fromEntries(files),
    'temporal.config.ts': "export default { forecasts: [{ name: 'shop', pipeline: 'example', time: '04:00' }] };",
  });
  dev = await startDev(folder);
});
afterAll(() => dev?.stop());

it('replays the history that the first release recorded of it', async () => {
  const [{ history, runId }] = recordings('histories', 'example');
  const codePath = await (await Snapshot.take(folder, {})).bundleOf('example');
  engineLog();
  await expect(Worker.runReplayHistory({ workflowBundle: { codePath } }, history, runId)).resolves.toBeUndefined();
});

it('passes its own test, and is scheduled', async () => {
  expect(await typed(folder, 'node --test pipelines/example/pipeline.test.mjs')).toMatch(/pass 1/);
  await typed(folder, 'npx headrace schedule backfill 2025-03-03 2025-03-04');
  expect(readdirSync(join(folder, '.headrace/store/forecasts/shop'))).toEqual([
    '2025-03-03',
    '2025-03-04',
    'index.html',
    'latest.json',
  ]);
});

it("learns from a user's file, and predicts in a command and in a program", async () => {
  // 6 January 2025 is a Monday, and Mondays sell 100.
  const days = Array.from(
    { length: 42 },
    (_, day) =>
      `${new Date(Date.UTC(2025, 0, 6 + day)).toLocaleDateString('de-DE', { timeZone: 'UTC' })};${day % 7 ? '1,5' : 100}`,
  );
  write(folder, { 'a.csv': ['Date;Value', ...days, 'Total;999'].join('\r\n') });
  expect((await json(folder, ['run', 'example', '--data', 'a.csv'])).rows).toEqual({
    read: 43,
    kept: 42,
    dropped: { unreadable: 1 },
  });
  const monday = ['predict', 'example', '--until', '2025-03-03'];
  expect(readCsv((await json(folder, monday)).files.predictions)[0].predicted).toBe('100');
  expect((await json(folder, monday)).steps).toEqual({ ran: 0, cached: 1 });
  const { predict } = await loadModel('example', { folder });
  expect(await predict({ until: '2025-03-03' })).toMatchObject([{ date: '2025-03-03', predicted: 100 }]);
  await expect(predict({ until: 'Monday' })).rejects.toThrow('--until Monday: expected a date');

  edit(folder, 'pipelines/example/steps.ts', 'date,predicted,baseline', 'date,changed,baseline');
  expect(readCsv((await json(folder, monday)).files.predictions)[0].changed).toBe('100');
});
