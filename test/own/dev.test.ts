import { randomUUID } from 'node:crypto';
import { existsSync, renameSync, rmSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, it } from 'vitest';
import { loadModel } from '../../public/index.ts';
import { headrace, json, refusal } from '../support/cli.ts';
import { folderWith } from '../support/files.ts';
import { edit, isWaiting, pipelineFiles, startDev, WAIT_STEP, write } from '../support/project.ts';

const own = (name, imports = '', answer = "'step 1'") =>
  pipelineFiles(name, {
    steps: `${imports}
export const inWorker = step(import.meta.url, async () => ${answer});
export const inChild = step(import.meta.url, async (_, { settings }) => [${answer}, settings.scratchGb], { cache: false });
${WAIT_STEP}`,
    pools: { wait: 'io', inWorker: 'io', inChild: 'cpu' },
    body: "await steps.wait(); return ['workflow 1', await steps.inWorker(), ...(await steps.inChild()), params.extra];",
  });

let folder, dev;
beforeAll(async () => {
  folder = folderWith(own('first'));
  dev = await startDev(folder);
  return dev.stop;
});

/** As the Temporal UI starts one. */
const fromUi = (type, input = {}, taskQueue = 'headrace') =>
  dev.client.workflow
    .execute(type, { workflowId: randomUUID(), taskQueue, args: [input], workflowExecutionTimeout: '60s' })
    .then(
      ({ details }) => details.value,
      (error) => error.cause.message,
    );

it('gives the next run what is on the disk, while one under way keeps what it began with', async () => {
  write(folder, { hold: '' });
  const underWay = json(folder, ['run', 'first']);
  await isWaiting(folder);
  for (const _ of [1, 2]) edit(folder, 'pipelines/first/steps.ts', 'step 1', 'step 2');
  edit(folder, 'pipelines/first/workflow.ts', "await steps.wait(); return ['workflow 1'", "return ['workflow 2'");
  edit(folder, 'pipelines/first/pipeline.ts', 'n: z', 'extra: z.string().optional(), n: z');
  write(folder, { 'temporal.config.ts': 'export default { scratchGb: 7 };' });
  expect(await fromUi('first', { extra: 'new' })).toEqual(['workflow 2', 'step 2', 'step 2', 7, 'new']);
  expect((await json(folder, ['run', 'first', '--extra', 'flag'])).details.value.at(-1)).toBe('flag');
  rmSync(join(folder, 'hold'));
  const { details, warnings } = await underWay;
  expect([details.value, warnings]).toEqual([['workflow 1', 'step 1', 'step 1', 100, null], []]);
});

it('starts a run whose parameters are too large for its history', async () => {
  const extra = 'x'.repeat(40_000);
  expect((await json(folder, ['run', 'first', '--extra', extra])).details.value.at(-1)).toBe(extra);
});

it('runs a new pipeline, and one whose package is upgraded', async () => {
  const installed = (version) => ({
    'node_modules/answer/package.json': `{ "version": "${version}" }`,
    'node_modules/answer/index.js': `module.exports = '${version}';`,
  });
  write(folder, { ...installed('1.0.0'), ...own('second', "import answer from 'answer';", 'answer') });
  expect((await json(folder, ['run', 'second'])).details.value.slice(1, 3)).toEqual(['1.0.0', '1.0.0']);
  write(folder, installed('2.0.0'));
  expect((await fromUi('second')).slice(1, 3)).toEqual(['2.0.0', '2.0.0']);
});

it('reads a data file and a computed import again, where a module has kept the old ones', async () => {
  const files = (value) => ({ 'pipelines/third/rate.txt': value, 'pipelines/fourth/rate.json': value });
  write(folder, {
    ...own('third', "const rate = fs.readFileSync(new URL('./rate.txt', import.meta.url), 'utf8');", 'Number(rate)'),
    ...own('fourth', '', "require(['./rate', 'json'].join('.'))"),
  });
  for (const value of [1, 2]) {
    write(folder, files(`${value}`));
    for (const name of ['third', 'fourth']) expect((await fromUi(name)).slice(1, 3)).toEqual([value, value]);
  }
});

it('shows a syntax error in a linked CommonJS package, and takes up its new exports', async () => {
  write(folder, { 'linked/package.json': '{}', 'linked/index.js': 'exports.first = 1;' });
  symlinkSync('../linked', join(folder, 'node_modules/linked'));
  write(folder, own('third', "import { first } from 'linked';", 'first'));
  expect((await fromUi('third'))[1]).toBe(1);
  write(folder, { 'linked/index.js': '\nexports.first = (;' });
  expect(await fromUi('third')).toContain('linked/index.js, line 2: ');
  write(folder, { 'linked/index.js': 'exports.next = () => 2;' });
  write(folder, own('third', "import { next } from 'linked'; const value = next();", 'value'));
  expect((await fromUi('third')).slice(1, 3)).toEqual([2, 2]);
});

it.each([
  ['pipelines/second/steps.ts', 'export const inWorker', 'export const const inWorker', 3],
  ['pipelines/second/workflow.ts', 'await steps.wait();', 'await steps.wait(;', 4],
  ['pipelines/second/pipeline.ts', 'const schema =', 'const schema = missing ??', 2],
  ['temporal.config.ts', '7 }', '7 ]', 1],
])('shows a fault in %s with its place, and lives on', async (file, sound, broken, line) => {
  const place = `${file}, line ${line}: `;
  edit(folder, file, sound, broken);
  try {
    expect(await fromUi('second')).toContain(place);
    expect(await refusal(folder, ['run', 'second', '--n', '1'])).toContain(place);
    await dev.prints(new RegExp(`Error: ${place}`));
    if (file !== 'temporal.config.ts') expect(await fromUi('first')).toContain('workflow 2');
  } finally {
    edit(folder, file, broken, sound);
  }
  expect(await fromUi('second')).toContain('workflow 1');
});

it('fails a run of a workflow that does not exist', async () => {
  expect(await fromUi('frist')).toBe('There is no pipeline frist. Did you mean "first"?');
  expect(await fromUi('firstPredict')).toMatch(/^pipelines\/first\/workflow.ts exports no workflow "predict"\./);
});

it("gives a built-in pipeline's name to the project's own, for as long as its folder is there", async () => {
  const files = own('air', '', "'mine'");
  files['pipelines/air/workflow.ts'] += `
export const predict = hr.workflow(async () => 'my forecast');
export const track = async () => ({ details: { value: 'my scores' } });`;
  write(folder, files);
  const { runId, details } = await json(folder, ['run', 'air', '--mode', 'any']);
  expect(details.value.slice(0, 3)).toEqual(['workflow 1', 'mine', 'mine']);
  expect([await fromUi('airPredict'), await fromUi('airTrack')]).toEqual(['my forecast', 'my scores']);

  // This fault shows only when the workflows are bundled.
  const workflow = 'pipelines/air/workflow.ts';
  write(folder, { [workflow]: "export { lost as run } from './steps.ts';" });
  for (const type of ['air', 'airTrack']) expect(await fromUi(type)).toContain('steps.ts exports no step "lost"');
  write(folder, { [workflow]: 'export const run = (;' });
  await expect(loadModel('air', { folder })).rejects.toThrow(`${workflow}, line 1: `);

  write(folder, files);
  renameSync(join(folder, 'pipelines/air'), join(folder, 'pipelines/moved'));
  expect(await fromUi('moved')).toMatch(/^pipelines\/moved\/workflow.ts: it names the built-in pipeline air\./);
  expect(await fromUi('air', { lat: 'north' })).toMatch(/^--lat north: /);
  // Starting a workflow again under its id is what `resume` does.
  const again = dev.client.workflow.execute('air', { workflowId: runId, taskQueue: 'headrace', args: [{}] });
  expect(await again.catch((error) => error.cause.message)).toMatch(/^This run is of the project's own air pipeline/);
});

it('moves to the store, the task queue and the slots that the config names', async () => {
  write(folder, { 'temporal.config.ts': "export default { store: 'moved', pools: { cpu: 1 } };" });
  await fromUi('first');
  expect(existsSync(join(folder, 'moved/runs'))).toBe(true);
  write(folder, { 'temporal.config.ts': "export default { store: 'moved', server: { taskQueue: 'other' } };" });
  expect(await fromUi('first', {}, 'other')).toContain('workflow 2');
  await expect
    .poll(async () => (await headrace(folder, ['run', 'first'])).stderr, { timeout: 30_000 })
    .toContain('/workflows/');
});
