import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { RunLog } from '../../lib/runs/log.ts';
import { step } from '../../public/pipeline.ts';
import { testProject } from '../../public/testing.ts';
import { folderWith } from '../support/files.ts';
import { edit, write } from '../support/project.ts';

const WORKFLOW = 'pipelines/own/workflow.ts';
const FILES = {
  'pipelines/own/pipeline.ts': `import { definePipeline, z } from 'headrace/pipeline';
    export default definePipeline({ summary: '', params: z.object({ mode: z.string(), n: z.int().default(0) }) });`,
  'pipelines/own/read.ts': `import { saveCsv, step } from 'headrace/pipeline';
    export const read = step({ pool: 'cpu' }, async (name, context) => {
      context.warn(name + ' is odd.', 'All are odd.');
      context.countRows({ read: 10, kept: 7, dropped: { blank: 3 } });
      context.addFile(name, await saveCsv(name + '.csv', [['text'], ['=1+1'], [null]], context));
      context.addDetails({ [name]: new Map([['a', 1]]) });
      return name.length;
    });`,
  'pipelines/own/steps.ts': `import * as fs from 'node:fs';
    import { step } from 'headrace/pipeline';
    export { read } from './read.ts';
    export const LIMIT = 3;
    export const join = step({ pool: 'io' }, (lengths, { dropRows }) => { dropRows({ repeated: 4 }); return 'first ' + lengths; });
    export const pid = step({ pool: 'io', cache: false }, () => process.pid);
    export const text = step({ pool: 'io' }, (length) => 'x'.repeat(length));
    export const slow = step({ pool: 'cpu', timeoutMinutes: 0.01, attempts: 1 }, () => new Promise(() => {}));
    export const flaky = step({ pool: 'io', attempts: 2 }, (_, { settings }) => {
      fs.appendFileSync(settings.folder + '/attempts', '.');
      throw new Error('busy');
    });
    export const huge = step({ pool: 'cpu', memoryMb: 1e9 }, () => 1);
    export const flagged = step({ pool: 'io' }, (used, { noteReading }) =>
      noteReading({ warnings: [], used, unused: { '--sheet': 'no input is a workbook' } }));`,
  [WORKFLOW]: `import { fanOut, result, workflow } from 'headrace/workflow';
    import { flagged, flaky, huge, join, pid, read, slow, text } from './steps.ts';
    export const run = workflow(({ mode, n }) => ({
      async gather() {
        const lengths = await fanOut(read, ['a', 'bb']);
        await fanOut(read, ['rival'], { quiet: true });
        result.warn('From the workflow.');
        return { joined: await join(lengths) };
      },
      pools: async () => ({ io: await pid(), cpu: await pid.on('cpu')() }),
      large: async () => ((await text(50_000)).length === 50_000 ? text(1) : 'lost'),
      flags: () => fanOut(flagged, n ? [[], ['--sheet']] : [[]]),
      bug: async () => mode.no.such,
      plain: () => fanOut((x) => x, [1]),
      slow, flaky, huge,
      hasty: async () => void pid(),
    })[mode]());`,
};

let folder, project;
beforeAll(async () => {
  folder = folderWith(FILES);
  project = await testProject({ folder });
});
afterAll(() => project?.close());

const run = (mode, params = {}, options = {}) => project.run('own', { mode, ...params }, options);
const cachedOf = ({ stages }) => Object.fromEntries(stages.map(({ step, cached }) => [step, cached]));

it('gathers what steps hand to their context, fresh or cached, and leaves a quiet fan-out out', async () => {
  for (const ran of [4, 0]) {
    const result = await run('gather');
    expect(result).toMatchObject({ steps: { ran }, rows: { read: 20, kept: 10, dropped: { blank: 6, repeated: 4 } } });
    expect(result.warnings).toEqual(['a is odd.', 'All are odd.', 'bb is odd.', 'From the workflow.']);
    expect(result.details).toEqual({ a: { a: 1 }, bb: { a: 1 }, joined: 'first 1,2' });
    expect(Object.keys(result.files)).toEqual(['a', 'bb']);
    expect(readFileSync(result.files.a, 'utf8')).toBe(`text\n'=1+1\n""\n`);
    // The lineage has them too, which is what keeps `gc` from an unfinished run's files.
    const lineage = await new RunLog(project.artifacts.store).stepsOf(result.runId);
    expect(lineage.flatMap(({ artifacts = [] }) => artifacts.map(({ name }) => name)).sort()).toEqual([
      'a.csv',
      'bb.csv',
      'rival.csv',
    ]);
  }
});

it('runs again only the steps of the file that was edited', async () => {
  await run('gather');
  edit(folder, 'pipelines/own/steps.ts', 'first', 'second');
  const result = await run('gather');
  expect([cachedOf(result), result.details.joined]).toEqual([{ read: 3, join: 0 }, 'second 1,2']);
  edit(folder, 'pipelines/own/read.ts', 'name.length', '2 * name.length');
  expect((await run('gather')).details.joined).toBe('second 2,4');
});

it("runs a test's replacement in place of a step, and never takes its answer for the step's", async () => {
  const replaced = await run('gather', {}, { replace: { join: (lengths) => lengths.length } });
  expect([replaced.details.joined, (await run('gather')).details.joined]).toEqual([2, expect.stringContaining(',')]);
  await expect(run('gather', {}, { replace: { jion: () => 1 } })).rejects.toThrow(/no step "jion" to replace.*"join"/);
});

it('runs a step on its own pool, or on the one that the workflow names', async () => {
  const { details } = await run('pools');
  expect([details.io === process.pid, details.cpu === process.pid]).toEqual([true, false]);
});

it("keeps to a step's own attempts, time-out and memory need", async () => {
  await expect(run('flaky')).rejects.toThrow('Step flaky failed on every attempt: busy (at pipelines/own/steps.ts:11)');
  expect(readFileSync(join(folder, 'attempts'), 'utf8')).toBe('..');
  await expect(run('slow')).rejects.toThrow(/Step slow failed.*timeoutMinutes/);
  await expect(run('huge')).rejects.toThrow(/Step huge failed: It needs 1,000,000,000 MB of memory/);
});

it('warns of a step that the workflow did not wait for', async () => {
  expect((await run('hasty')).warnings).toEqual([expect.stringMatching(/^Step pid was still running.*await/)]);
});

it('refuses a flag only where it took effect on no file', async () => {
  await expect(run('flags')).rejects.toThrow('--sheet has no effect: no input is a workbook.');
  expect((await run('flags', { n: 1 })).warnings).toEqual([]);
});

it("names the workflow's own line, and a function that is no step", async () => {
  await expect(run('bug')).rejects.toThrow("(reading 'such') (at pipelines/own/workflow.ts:13)");
  await expect(run('plain')).rejects.toThrow(/fanOut takes a step.*workflow.ts:14/);
});

it('replays a history with its large values in another store, until the order of the steps changes', async () => {
  const history = join(folder, 'history.json');
  await project.record(await run('large'), history);
  const recorded = readFileSync(history, 'utf8');
  await project.record(await run('pools'), history);
  expect(readFileSync(history, 'utf8')).toBe(recorded);

  const other = await testProject({ folder });
  try {
    await other.replay(history);
    edit(folder, WORKFLOW, 'large: async () => (', 'large: async () => (await pid(), ');
    await expect(other.replay(history)).rejects.toThrow(/no longer fits the history/);
  } finally {
    await other.close();
  }
  expect(existsSync(join(folder, '.headrace'))).toBe(false);
});

it('says which import is no step, and which option is wrong', async () => {
  write(folder, { [WORKFLOW]: `import { LIMIT } from './steps.ts';\nexport const run = () => LIMIT;` });
  await expect(run('any')).rejects.toThrow('pipelines/own/workflow.ts: steps.ts exports no step "LIMIT".');
  write(folder, { [WORKFLOW]: `import { read } from './read.ts';\nexport const run = () => read();` });
  await expect(run('any')).rejects.toThrow(/pipelines\/own\/read.ts, line 1: .*steps from steps.ts/);
  write(folder, { [WORKFLOW]: FILES[WORKFLOW] });
  edit(folder, 'pipelines/own/steps.ts', "pool: 'io'", "pool: 'oi'");
  await expect(run('any')).rejects.toThrow(/pipelines\/own\/steps.ts, line 5: .*pool.*"io"/);
});

it('runs one step alone, on values as they travel, and lets no other code call it', async () => {
  const own = step({ pool: 'cpu' }, (input, context) => {
    context.warn('Noted.');
    return { keys: Object.keys(input) };
  });
  expect(await project.runStep(own, { a: 1, b: undefined })).toMatchObject({
    output: { keys: ['a'] },
    warnings: ['Noted.'],
  });
  await expect(project.runStep(own, { a: () => {} })).rejects.toThrow('input.a is a function');
  expect(() => own({})).toThrow('Only a workflow can call a step');
});
