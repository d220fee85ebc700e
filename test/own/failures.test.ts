import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, it } from 'vitest';
import { freePort } from '../../infra/ports.ts';
import { headrace, json, refusal } from '../support/cli.ts';
import { folderWith } from '../support/files.ts';
import { edit, pipelineFiles, startDev } from '../support/project.ts';

const FILES = {
  ...pipelineFiles('own', {
    steps: `import { fold } from './helper.ts';
export const train = step(import.meta.url, async ({ n, mode }, { settings }) => {
  if (n === 2) fs.appendFileSync(settings.folder + '/' + mode, '.');
  if (n === 2 && mode === 'refuse') throw new InputError('too few rows.');
  if (n === 2 && mode === 'flaky' && fs.readFileSync(settings.folder + '/' + mode).length < 2) throw new Error('the disk is busy');
  if (n === 2 && mode === 'timer') await new Promise(() => setTimeout(() => mode.no.such));
  if (n === 2 && mode.startsWith('port')) await fetch('http://127.0.0.1:' + mode.slice(4));
  return n === 2 && mode.endsWith('bug') ? fold(undefined) : n;
});
export const stray = step(import.meta.url, () => new Promise(() => void fs.promises.readFile('absent.csv')));`,
    pools: { train: 'cpu', trian: 'io', stray: 'io' },
    body: `if (params.mode === 'stray') return steps.stray(); if (params.mode === 'unlisted') return steps.tran(); if (params.mode === 'unexported') return steps.trian(); if (params.mode === 'workflow') params.no.such;
      const inputs = [...Array(params.n || 3).keys()].map((n) => ({ n, mode: params.mode }));
      return hr.fanOut(steps.train, inputs, params.mode === 'child-bug' ? {} : { label: ({ n }) => 'fold ' + n });`,
  }),
  'pipelines/own/helper.ts': 'type Rows = number[];\n\nexport const fold = (rows: Rows): number => rows.length;',
  'temporal.config.ts': 'export default { retries: { attempts: 2, firstDelaySeconds: 1.5 } };',
};

let folder;
beforeAll(async () => {
  folder = folderWith(FILES);
  return (await startDev(folder)).stop;
});

const run = (mode, ...flags) => headrace(folder, ['run', 'own', '--mode', mode, ...flags]);
const attemptsOf = (mode) => readFileSync(join(folder, mode), 'utf8').length;
const runIdIn = (stderr) => /^Run (\S+)/m.exec(stderr)[1];

it("names the step, the item and the user's line, tries a programming error once, and shows it afterwards", async () => {
  const { code, stderr } = await run('bug');
  const cause = "TypeError: Cannot read properties of undefined (reading 'length') (at pipelines/own/helper.ts:3)";
  expect([code, attemptsOf('bug'), stderr]).toEqual([
    1,
    1,
    expect.stringContaining(`Error: Step train (fold 2) failed: ${cause}`),
  ]);
  expect((await headrace(folder, ['show', runIdIn(stderr)])).stdout).toContain(
    `Step train (fold 2) failed, on attempt 1:\n  ${cause}`,
  );
  expect((await json(folder, ['show', runIdIn(stderr)])).failedSteps).toMatchObject([
    { step: 'train', label: 'fold 2', error: cause },
  ]);
});

it.each([
  ['child-bug', 1, /Step train \(item 3\) failed: TypeError.*helper.ts:3/],
  ['timer', 1, /Step train \(fold 2\) failed: TypeError.*pipelines\/own\/steps.ts:7/],
  ['stray', 1, /Step stray failed on every attempt: ENOENT.*\(in the step at pipelines\/own\/steps.ts:11\)/],
  ['refuse', 2, /Error: too few rows.\nStep train \(fold 2\) refused it, at pipelines\/own\/steps.ts:5./],
  ['workflow', 1, /reading 'such'\) \(at pipelines\/own\/workflow.ts:4\)/],
  ['unlisted', 2, /lists no step "tran". Did you mean "train"\?\n$/],
  ['unexported', 2, /own exports no step "trian". Did you mean "train"\?\n$/],
])('says where it is for the fault %s', async (mode, code, message) => {
  expect(await run(mode, '--n', mode === 'child-bug' ? '300' : '3')).toMatchObject({
    code,
    stderr: expect.stringMatching(message),
  });
});

it('says why it retries, shows the time, and lists no failure once the step has succeeded', async () => {
  const { code, stderr } = await run('flaky');
  expect([code, stderr]).toEqual([
    0,
    expect.stringContaining('Retrying train (fold 2): the disk is busy (at pipelines/own/steps.ts:6)'),
  ]);
  expect(stderr).toMatch(/^train: 3\/3, [1-9]\d* s elapsed$/m);
  expect((await json(folder, ['show', runIdIn(stderr)])).failedSteps).toEqual([]);
});

it("retries a network's fault, which fetch reports as a TypeError", async () => {
  const mode = `port${await freePort()}`;
  expect((await run(mode)).stderr).toMatch(/failed on every attempt: fetch failed \(connect ECONNREFUSED/);
  expect(attemptsOf(mode)).toBe(2);
});

it('gives the nearest name for --force, and refuses a misspelt pool at once', async () => {
  expect(await refusal(folder, ['run', 'taxi', '--force', 'featurs'])).toMatch(
    /no step "featurs". Did you mean "features"\?$/,
  );
  edit(folder, 'pipelines/own/workflow.ts', '"cpu"', '"cpuu"');
  expect(await refusal(folder, ['run', 'own'])).toMatch(
    /Step train of own is given the pool "cpuu".* Did you mean "cpu"\?$/,
  );
});

it("prints none of TensorFlow's logs in doctor", async () => {
  expect(await headrace(folder, ['doctor'])).toMatchObject({
    code: 0,
    stdout: expect.stringContaining('2 × 3 for 6'),
    stderr: '',
  });
});
