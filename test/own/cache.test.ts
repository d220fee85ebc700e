import { rmSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { simulateVectors } from '../../activities/vectors/sources/sample.ts';
import { json, start } from '../support/cli.ts';
import { startCluster } from '../support/cluster.ts';
import { folderWith } from '../support/files.ts';
import { edit, isWaiting, pipelineFiles, WAIT_STEP, write } from '../support/project.ts';

const STEPS = 'pipelines/own/steps.ts';
const own = (code: string, imports = '') =>
  pipelineFiles('own', {
    steps: `${imports}\nexport const answer = step(import.meta.url, async (n) => ${code});\n${WAIT_STEP}`,
    pools: { wait: 'io', answer: 'cpu' },
    body: 'await steps.wait(); return steps.answer(params.n);',
  });
const run = (folder, env = {}) => json(folder, ['run', 'own'], env);
const answerOf = async (folder, env = {}) => (await run(folder, env)).details.value;

/** Calls `meanwhile` after the run has begun, and before its last step. */
async function runWith(folder, meanwhile, env = {}) {
  write(folder, { hold: '' });
  const running = run(folder, env);
  await isWaiting(folder);
  meanwhile();
  rmSync(join(folder, 'hold'));
  return running;
}

it('finishes a run on the code that it began with, and caches nothing of an edit that is undone', async () => {
  const folder = folderWith(own("'original'"));
  const during = await runWith(folder, () => edit(folder, STEPS, 'original', 'edited'));
  edit(folder, STEPS, 'edited', 'original');
  const after = await run(folder);
  expect([during.details.value, after.details.value, after.steps.cached]).toEqual(['original', 'original', 1]);
});

it('does not cache a step whose data file changed during the run, and says so', async () => {
  const folder = folderWith({
    ...own("fs.readFileSync(new URL('./words.txt', import.meta.url), 'utf8')"),
    'pipelines/own/words.txt': 'original',
  });
  const during = await runWith(folder, () => write(folder, { 'pipelines/own/words.txt': 'edited' }));
  write(folder, { 'pipelines/own/words.txt': 'original' });
  expect(during.warnings).toEqual([expect.stringMatching(/^pipelines\/own\/words.txt changed during the run/)]);
  expect(await answerOf(folder)).toBe('original');
});

it("notices a folder's index, a linked package and a package's own dependency", async () => {
  const folder = folderWith({
    ...own("[a, b, (await import('outer')).default]", "import { a } from './helpers'; import { b } from 'linked';"),
    'pipelines/own/helpers/index.ts': 'export const a = 1;',
    'packages/linked/package.json': '{ "version": "1.0.0", "type": "module", "main": "index.js" }',
    'packages/linked/index.js': 'export const b = 1;',
    'node_modules/outer/package.json': '{ "version": "1.0.0", "dependencies": { "inner": "*" } }',
    'node_modules/outer/index.js': "module.exports = { inner: require('inner') };",
    'node_modules/inner/package.json': '{ "version": "1.0.0" }',
    'node_modules/inner/index.js': 'module.exports = 1;',
  });
  symlinkSync('../packages/linked', join(folder, 'node_modules/linked'));
  expect(await answerOf(folder)).toEqual([1, 1, { inner: 1 }]);
  edit(folder, 'pipelines/own/helpers/index.ts', '1', '2');
  expect(await answerOf(folder)).toEqual([2, 1, { inner: 1 }]);
  edit(folder, 'packages/linked/index.js', '1', '2');
  expect(await answerOf(folder)).toEqual([2, 2, { inner: 1 }]);
  for (const file of ['index.js', 'package.json']) edit(folder, `node_modules/inner/${file}`, '1', '2');
  expect(await answerOf(folder)).toEqual([2, 2, { inner: 2 }]);
});

it('says where an import cannot be followed, and computes that step again', async () => {
  const folder = folderWith({
    ...own("(await import(['.', 'part.ts'].join('/'))).default"),
    'pipelines/own/part.ts': 'export default 1;',
  });
  expect((await run(folder)).warnings).toEqual([
    expect.stringContaining('pipelines/own/steps.ts, line 3: this import cannot be followed'),
  ]);
  edit(folder, 'pipelines/own/part.ts', '1', '2');
  expect(await answerOf(folder)).toBe(2);
});

it("computes again the steps that can load TensorFlow when the project's version of it changes", async () => {
  const manifest = 'node_modules/@tensorflow/tfjs-node/package.json';
  const folder = folderWith({
    'a.fvecs': simulateVectors(600, 8, 1),
    [manifest]: '{ "version": "4.21.0" }',
    'node_modules/@tensorflow/tfjs-node/index.js': '',
  });
  const command = ['run', 'vectors', '--data', 'a.fvecs', '--V', '2', '--M', '2', '--subquantizer-clusters', '4'];
  await json(folder, command);
  edit(folder, manifest, '4.21.0', '4.22.0');
  const { stages } = await json(folder, command);
  const cachedOf = (name) => stages.find(({ step }) => step === name).cached;
  expect([cachedOf('clean'), cachedOf('encode')]).toEqual([1, 0]);
});

it('starts an interrupted run again where its code has changed, so that none of the old results stays', async () => {
  const files = pipelineFiles('own', {
    steps: `export const answer = step(import.meta.url, async () => 'original');\n${WAIT_STEP}`,
    pools: { wait: 'cpu', answer: 'io' },
    body: 'const answer = await steps.answer(); await steps.wait(); return answer;',
  });
  const folder = folderWith({ ...files, hold: '' });
  const running = start(folder, ['run', 'own']);
  await isWaiting(folder);
  running.child.kill('SIGINT');
  const [, runId] = /headrace resume (\S+)/.exec((await running.ended).stderr);
  edit(folder, STEPS, 'original', 'edited');
  rmSync(join(folder, 'hold'));
  expect((await json(folder, ['resume', runId])).details.value).toBe('edited');
});

it("keeps a worker's results under its own code's key, and warns where that is not the run's code", async () => {
  const cluster = await startCluster();
  onTestFinished(cluster.stop);
  const withLoader = (skipped) => ({
    'temporal.config.ts': `import { readFileSync } from 'node:fs';
      export default { functions: { loaders: { lines: function* ({ path }) {
        for (const line of readFileSync(path, 'utf8').split('\\n').slice(${skipped})) yield JSON.parse(line);
      } } } };`,
  });
  const lines = Array.from({ length: 600 }, (_, row) => JSON.stringify([1, 2, 3, 4].map((k) => Math.sin(row * k))));
  const folder = folderWith({ ...own("'original'"), ...withLoader(0), 'a.txt': lines.join('\n') });
  const other = folderWith({ ...own("'other'"), ...withLoader(100) });
  const vectors = ['run', 'vectors', '--data', 'a.txt', '--data-udf', 'lines', '--V', '2', '--M', '2', '--steps', '0'];
  await cluster.startWorker('io', cluster.env, { folder });
  const stale = await cluster.startWorker('cpu', cluster.env, { folder: other });
  expect((await run(folder, cluster.env)).warnings).toEqual([expect.stringMatching(/^Step answer ran on .+ differs/)]);
  expect((await json(folder, vectors, cluster.env)).rows.read).toBe(500);
  stale.child.kill('SIGTERM');
  await stale.ended;

  await cluster.startWorker('cpu', cluster.env, { folder });
  expect((await json(folder, vectors, cluster.env)).rows.read).toBe(600);
  const during = await runWith(folder, () => edit(folder, STEPS, 'original', 'edited'), cluster.env);
  expect([during.details.value, during.warnings]).toEqual(['original', []]);
  expect(await answerOf(folder, cluster.env)).toBe('edited');
});
