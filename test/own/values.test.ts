import { readdirSync, rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { PutObjectCommand } from '@aws-sdk/client-s3';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { headrace, json, start } from '../support/cli.ts';
import { folderWith } from '../support/files.ts';
import { isWaiting, pipelineFiles, startDev, WAIT_STEP, write } from '../support/project.ts';
import { startS3 } from '../support/s3-server.ts';

const FILES = pipelineFiles('own', {
  params: "data: param.files('files')",
  steps: `import { isDeepStrictEqual } from 'node:util';
const sample = () => ({ floats: Float32Array.of(1.5, NaN), bytes: Buffer.from('ab'), map: new Map([[1, new Set([2n])]]),
  date: new Date(5), numbers: [NaN, Infinity, -Infinity, -0] });
export const make = step(import.meta.url, async () => sample());
export const check = step(import.meta.url, async (value) => isDeepStrictEqual(value, sample()), { cache: false });
export const size = step(import.meta.url, async (value) => value.size ?? value.length);
export const text = step(import.meta.url, async ([seed, length]) => String(seed).padEnd(length, '.'));
export const bad = step(import.meta.url, async () => ({ model: { layers: [{ activate() {} }] } }));
export const address = step(import.meta.url, async () => [new URL('https://example.com/')]);
${WAIT_STEP}`,
  pools: { make: 'cpu', check: 'cpu', size: 'io', text: 'io', bad: 'cpu', address: 'io', wait: 'cpu' },
  body: `const upTo = (length) => [...Array(length).keys()];
    return {
      async rich() {
        const made = await steps.make();
        const sizes = await hr.fanOut(steps.size, [new Set([1]), new Set([1, 2])]);
        return [await steps.check(made), made.date.getTime(), made.map.get(1).has(2n), made.floats[0], sizes, made.map];
      },
      many: async () => (await hr.fanOut(steps.text, upTo(251).map((n) => [n, 9000]))).map((text) => parseInt(text) + text.length),
      large: async () => steps.size(await steps.text([params.n, 5e6])),
      async held() { const text = await steps.text([params.n, 5e6]); await steps.wait(); return steps.size(text); },
      together: async () => (await Promise.all(upTo(330).map((n) => steps.size('x'.repeat(14000 + n))))).at(-1),
      result: () => steps.text([1, params.n]),
      files: async () => (await hr.download(params.data)).map(({ name }) => parseInt(name)),
      badOutput: () => steps.bad(),
      badInput: () => steps.size({ rows: [Symbol()] }),
      address: () => steps.address(),
    }[params.mode]();`,
});

let folder, dev, s3;
beforeAll(async () => {
  [folder, s3] = [folderWith(FILES), await startS3(folderWith())];
  dev = await startDev(folder, s3.env);
});
afterAll(() => Promise.all([dev?.stop(), s3?.stop()]));

const command = (mode, ...flags) => ['run', 'own', '--mode', mode, ...flags];
const answerOf = async (...args) => (await json(folder, command(...args))).details.value;

it('passes typed arrays, maps, sets, dates and every number as they are, fresh or cached', async () => {
  for (const cached of [0, 3]) {
    const { details, steps } = await json(folder, command('rich'));
    expect([details.value, steps.cached]).toEqual([[true, 5, true, 1.5, [1, 2], [[1, [2]]]], cached]);
  }
});

it('refuses what cannot travel, with the step and the path, and warns of what travels as its JSON', async () => {
  const [output, input] = [await headrace(folder, command('badOutput')), await headrace(folder, command('badInput'))];
  expect(output.stderr).toContain('Error: Step bad failed: output.model.layers[0].activate is a function');
  expect(input.stderr).toContain('Error: Step size cannot be called: input.rows[0] is a symbol');
  for (const _ of ['fresh', 'cached'])
    expect((await json(folder, command('address'))).warnings).toEqual([
      expect.stringContaining('is an instance of URL'),
    ]);
});

it('fans out over 251 items that return 9 kB each', async () => {
  expect(await answerOf('many')).toEqual(Array.from({ length: 251 }, (_, n) => n + 9000));
});

it('calls more steps at once than one workflow task can hold', async () => {
  expect(await answerOf('together')).toBe(14_329);
});

it('passes 5 MB on, fresh or cached, and leaves small values in the history as plain JSON', async () => {
  const [first, second] = [await json(folder, command('large')), await json(folder, command('large'))];
  expect([first.details.value, second.details.value, second.steps.ran]).toEqual([5e6, 5e6, 0]);
  const { events } = await dev.client.workflow.getHandle(first.runId).fetchHistory();
  const [, text, size] = events.flatMap((event) => event.activityTaskCompletedEventAttributes?.result.payloads ?? []);
  expect(text.data.length).toBeLessThan(1000);
  expect([String(size.metadata.encoding), JSON.parse(size.data).outputs]).toEqual(['json/plain', [5e6]]);
  expect((await json(folder, ['show', first.runId])).steps[0].output).toHaveLength(5e6);
});

it("gives a result of any size, and keeps one that fits where Temporal's own clients can read it", async () => {
  expect(await answerOf('result', '--n', '3000000')).toHaveLength(3e6);
  const { runId } = await json(folder, command('result', '--n', '1000000'));
  expect((await dev.client.workflow.getHandle(runId).result()).details.value).toHaveLength(1e6);
});

// Their long names make the list as large as that of 20,000 usual ones.
it('downloads a prefix whose list of objects is larger than a payload', async () => {
  const numbers = [...Array(3700).keys()];
  for (let from = 0; from < numbers.length; from += 50) {
    const put = (n) =>
      new PutObjectCommand({
        Bucket: 'test',
        Key: `in/${String(n).padStart(5, '0')}${'"'.repeat(240)}.csv`,
        Body: 'a',
      });
    await Promise.all(numbers.slice(from, from + 50).map((n) => s3.client.send(put(n))));
  }
  expect(await answerOf('files', '--data', 's3://test/in/')).toEqual(numbers);
});

const bytesIn = (path) =>
  readdirSync(path, { recursive: true }).reduce((sum, name) => sum + statSync(join(path, name)).size, 0);

async function interrupted(own) {
  write(own, { hold: '' });
  const running = start(own, command('held'));
  await isWaiting(own);
  running.child.kill('SIGINT');
  const [, runId] = /headrace resume (\S+)/.exec((await running.ended).stderr);
  rmSync(join(own, 'hold'));
  return runId;
}

it("has gc spare an unfinished run's large values, and name and delete a finished one's", async () => {
  const own = folderWith(FILES);
  const runId = await interrupted(own);
  await json(own, ['gc']);
  expect((await json(own, ['resume', runId])).details.value).toBe(5e6);
  expect((await headrace(own, ['gc', '--dry-run'])).stdout).toMatch(/^own: step text +1 +5,000,\d+$/m);
  await json(own, ['gc']);
  expect(bytesIn(join(own, '.headrace/store'))).toBeLessThan(200_000);
});

it('fails a run whose large value has been lost, and resume then finishes it', async () => {
  const own = folderWith(FILES);
  const runId = await interrupted(own);
  rmSync(join(own, '.headrace/store/payloads'), { recursive: true });
  expect(await headrace(own, ['resume', runId])).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('is missing from the store'),
  });
  expect((await json(own, ['resume', runId])).details.value).toBe(5e6);
});
