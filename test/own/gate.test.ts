import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, it } from 'vitest';
import { simulateVectors } from '../../activities/vectors/sources/sample.ts';
import { headrace, json, start } from '../support/cli.ts';
import { folderWith } from '../support/files.ts';
import { startDev, write } from '../support/project.ts';
import { tripsCsv } from '../taxi/city.ts';

/** Publishes what its flags say. `--loss` is its score beside the current version's 1. */
const FILES = {
  'pipelines/own/pipeline.ts': `import { param, z } from 'headrace/pipeline';
    const run = z.object({ to: z.string(), loss: z.number().optional(), simulated: z.boolean().default(false), ...param.runParams, ...param.dailyRunParams });
    export default { summary: '', params: { run, predict: z.object({ ...param.predictParams, ...param.dailyPredictParams }) } };`,
  'pipelines/own/steps.ts': '',
  'pipelines/own/workflow.ts': `import * as hr from 'headrace/workflow';
    const none = { rows: hr.sumRows([]), files: {} };
    export const run = hr.defineWorkflow('own', 'run', async ({ to, loss, simulated }) => {
      const scores = { metrics: { own: { mae: 1 }, baseline: { mae: 2 } }, best: 'own', measure: { name: 'mae', better: 'lower' } };
      const candidate = { ...scores, model: { to, simulated, weights: Float32Array.of(0.5) }, simulated, data: { from: '2025-01-01', to } };
      const compare = async () => (loss === undefined ? { incomparable: 'it has other classes' } : { rows: 9, candidate: loss || NaN, current: 1 });
      return { ...none, published: await hr.publish(candidate, compare) };
    });
    export const predict = hr.defineWorkflow('own', 'predict', async () => {
      const { used, model } = await hr.findModel(undefined);
      return { ...none, model: used, details: { isWhole: model.weights instanceof Float32Array } };
    });`,
};

let folder;
beforeAll(async () => {
  folder = folderWith(FILES);
  return (await startDev(folder)).stop;
});

const command = (name, to, ...flags) => ['run', 'own', '--name', name, '--to', `2025-${to}`, ...flags];
const train = (...args) => json(folder, command(...args));
const usedBefore = async (name, day) =>
  (await json(folder, ['predict', 'own', '--name', name, '--until', `2025-${day}`])).model.version;

async function held(...args) {
  const running = start(folder, [...command(...args), '--approve', '--json']);
  const [, runId] = await running.prints(/headrace approve (\S+)/);
  return (verb) => headrace(folder, [verb, runId]).then(() => running.ended);
}

it('keeps a model on June from the simulated city and from April, and warns of another horizon', async () => {
  write(folder, {
    'april.csv': tripsCsv('2014-04-01 00:00', '2014-04-21 00:00'),
    'june.csv': tripsCsv('2014-06-01 00:00', '2014-06-21 00:00'),
  });
  const taxi = (...flags) => json(folder, ['run', 'taxi', '--models', 'linear', ...flags]);
  await taxi('--trips', 'june.csv');
  expect([(await taxi()).published, (await taxi('--trips', 'april.csv')).published]).toMatchObject([
    { version: 2, promoted: false, reason: expect.stringMatching(/simulated.*headrace promote taxi 2$/) },
    { version: 3, promoted: false, reason: expect.stringMatching(/ends earlier.*headrace promote taxi 3$/) },
  ]);
  const other = await taxi('--trips', 'june.csv', '--horizon', '2');
  expect([other.published.promoted, other.warnings]).toEqual([
    true,
    expect.arrayContaining([
      expect.stringMatching(/^Version 1 of taxi was replaced.*horizon.*promote taxi 1\..*--name/),
    ]),
  ]);
});

it('lets a real model displace a simulated one of any date, and never uses a simulated one in its place', async () => {
  await train('real', '02-01', '--simulated');
  expect((await train('real', '01-20')).published.promoted).toBe(true);
  await train('real', '06-01', '--loss', '0.5');
  const past = await train('real', '01-10', '--simulated', '--until', '2025-01-11');
  expect([past.published.reason, await usedBefore('real', '03-01')]).toEqual([expect.stringContaining('simulated'), 2]);
});

it('does not pass a model whose score beside the current one is no number, and stores a model whole', async () => {
  await train('nan', '01-10');
  expect((await train('nan', '01-20', '--loss', '0')).published.promoted).toBe(false);
  expect((await json(folder, ['predict', 'own', '--name', 'nan'])).details.isWhole).toBe(true);
});

it('uses for a past day no version that was rejected, awaits approval, was refused or was rolled back', async () => {
  await train('past', '01-10');
  await (await held('past', '02-10'))('reject');
  const answer = await held('past', '03-10');
  await train('past', '04-10', '--loss', '2');
  await train('past', '05-10');
  await headrace(folder, ['promote', 'past', '1']);
  await train('past', '09-10');
  expect(await usedBefore('past', '06-01')).toBe(1);

  // A store of the first release has no standings, and its runs' records tell instead.
  rmSync(join(folder, '.headrace/store/models/past/standing'), { recursive: true });
  expect(await usedBefore('past', '05-01')).toBe(1);
  expect((await train('past', '02-10', '--until', '2025-02-11')).published.reason).toContain('was rejected');
  await headrace(folder, ['promote', 'past', '4']);
  await headrace(folder, ['promote', 'past', '6']);
  expect([await usedBefore('past', '04-01'), await usedBefore('past', '05-01')]).toEqual([1, 4]);
  // It has been overtaken while it waited.
  expect(JSON.parse((await answer('approve')).stdout).published).toMatchObject({ version: 3, promoted: false });
});

it('marks the recall of an index with added vectors as inherited', async () => {
  write(folder, { 'a.fvecs': simulateVectors(3000, 32, 1), 'b.fvecs': simulateVectors(100, 32, 2) });
  await json(folder, ['run', 'vectors', '--data', 'a.fvecs', '--V', '24', '--M', '4', '--subquantizer-clusters', '16']);
  const { published } = await json(folder, ['predict', 'vectors', '--data', 'b.fvecs', '--add']);
  expect(published).toMatchObject({
    promoted: true,
    reason: expect.stringMatching(/^its scores are inherited from version 1/),
  });
  expect((await headrace(folder, ['models', 'vectors'])).stdout).toMatch(
    /2 \(current\).*recallAt1 \S+ \(inherited from version 1\)/,
  );
});

it('prints the model of a triggered forecast once', async () => {
  await headrace(folder, ['new', 'sales']);
  write(folder, { 'temporal.config.ts': "export default { forecasts: [{ name: 'shop', pipeline: 'sales' }] };" });
  const { stdout } = await headrace(folder, ['schedule', 'trigger']);
  expect(stdout.match(/shop version 1/g)).toHaveLength(1);
});
