import { execFile } from 'node:child_process';
import { mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { expect, it } from 'vitest';
import { headrace, ISOLATED, json, refusal } from '../support/cli.ts';
import { folderWith, ROOT, readCsv } from '../support/files.ts';

it("runs the tutorial: a new pipeline, its test, its cache, a user's file and the schedule", async () => {
  const blocks = [...readFileSync(join(ROOT, 'docs/writing-a-pipeline.md'), 'utf8').matchAll(/```(\w+)\n(.*?)```/gs)];
  const folder = folderWith({ 'temporal.config.ts': blocks.find(([, , code]) => code.includes('forecasts:'))[2] });
  mkdirSync(join(folder, 'node_modules'));
  symlinkSync(ROOT, join(folder, 'node_modules/headrace'));
  const commands = blocks
    .flatMap(([, kind, code]) => (kind === 'sh' ? code.trim().split('\n') : []))
    .map((line) => line.split(' '));
  for (const [program, ...args] of commands) {
    if (program === 'node') await promisify(execFile)(process.execPath, args, { cwd: folder, env: ISOLATED });
    else expect(await headrace(folder, args.slice(1))).toMatchObject({ code: 0 });
  }
  const own = join(folder, 'pipelines/sales');
  expect(
    readdirSync(own).flatMap((name) => readFileSync(join(own, name), 'utf8').split('\n').filter(Boolean)).length,
  ).toBeLessThan(100);
  expect(readdirSync(join(folder, '.headrace/store/forecasts/shop'))).toEqual([
    '2025-03-03',
    '2025-03-04',
    'index.html',
    'latest.json',
  ]);

  // 6 January 2025 is a Monday, and Mondays sell 100.
  const days = Array.from(
    { length: 42 },
    (_, day) =>
      `${new Date(Date.UTC(2025, 0, 6 + day)).toLocaleDateString('de-DE', { timeZone: 'UTC' })};${day % 7 ? '1,5' : 100}`,
  );
  writeFileSync(join(folder, 'a.csv'), ['Date;Value', ...days, 'Total;999'].join('\r\n'));
  expect((await json(folder, ['run', 'sales', '--data', 'a.csv'])).rows).toEqual({
    read: 43,
    kept: 42,
    dropped: { unreadable: 1 },
  });
  const monday = ['predict', 'sales', '--until', '2025-03-03'];
  expect(readCsv((await json(folder, monday)).files.predictions)[0].predicted).toBe('100');
  expect((await json(folder, monday)).steps).toEqual({ ran: 0, cached: 1 });
  writeFileSync(
    join(own, 'steps.ts'),
    readFileSync(join(own, 'steps.ts'), 'utf8').replace('date,predicted,baseline', 'date,changed,baseline'),
  );
  expect(readCsv((await json(folder, monday)).files.predictions)[0].changed).toBe('100');
  expect(await refusal(folder, ['new', 'taxi'])).toMatch(/already/);
});
