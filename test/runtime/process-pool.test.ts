import { existsSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect, it, onTestFinished } from 'vitest';
import { changedAmong } from '../../lib/code/changes.ts';
import { OWN_FOLDER, stampOf } from '../../lib/code/files.ts';
import { loadSettings } from '../../lib/config/load.ts';
import { withBoundedScratch } from '../../lib/context/scratch.ts';
import { ProcessPool } from '../../lib/steps/process-pool.ts';
import { processes, until } from '../support/cli.ts';
import { folderWith } from '../support/files.ts';

const never = new AbortController().signal;
const STEPS = `import { readdirSync, writeFileSync } from 'node:fs';
  export const pid = { module: '', run: async () => process.pid };
  export const scribble = { module: '', run: async (_, { scratch }) => {
    const before = readdirSync(scratch);
    writeFileSync(scratch + '/note', '');
    return { scratch, before };
  } };`;

async function poolWith(options = {}) {
  const folder = folderWith({ 'steps.mjs': STEPS });
  const settings = await loadSettings(folder, {});
  const pool = new ProcessPool({ log() {}, mostIdleBytes: 1e9, ...options });
  onTestFinished(() => pool.close());
  const run = (name, snapshot = 'first', isRecent = false) =>
    withBoundedScratch(settings, never, async (scratch, signal) => {
      const job = {
        owner: 'own',
        name,
        steps: pathToFileURL(join(folder, 'steps.mjs')).href,
        key: 'key',
        scratch,
        forced: false,
      };
      const source = { id: snapshot, settings, project: { pipelines: [] } };
      return (await pool.run(job, source, { signal, progress() {} }, isRecent)).output;
    });
  return { run, settings };
}

const children = () =>
  processes()
    .filter(({ parent, command }) => parent === process.pid && command.endsWith('child.js'))
    .map(({ pid }) => pid);

it('has a process ready for edited code, and ends the one that holds the old code', async () => {
  const { run } = await poolWith({ spares: 1 });
  const first = await run('pid');
  const spare = await until(() => children().find((pid) => pid !== first));
  expect([await run('pid'), await run('pid', 'edited')]).toEqual([first, spare]);
  await until(() => !children().includes(first) && children().length === 2);
  expect(children()).toContain(spare);
});

it('takes no ready process once a package has changed, since it may have loaded the old one', async () => {
  const { run } = await poolWith({ spares: 1 });
  await run('pid');
  const before = await until(() => children().length === 2 && children());
  expect(before).not.toContain(await run('pid', 'upgraded', true));
});

it('makes an empty scratch folder for a step that uses one, and deletes it', async () => {
  const { run, settings } = await poolWith();
  await run('pid');
  expect(existsSync(join(settings.home, 'scratch'))).toBe(false);
  const [one, other] = [await run('scribble'), await run('scribble')];
  expect([one.before, other.before, readdirSync(join(one.scratch, '..'))]).toEqual([[], [], []]);
});

it("notices a change to a step's file, or a new build, in the instant after it found none", () => {
  const data = join(folderWith({ 'rates.csv': '1' }), 'rates.csv');
  const stamped = () =>
    [join(OWN_FOLDER, 'lib/errors.js'), join(OWN_FOLDER, 'lib/csv.js'), data].map((path) => ({
      path,
      stamp: stampOf(path),
    }));
  const [edited, rebuilt] = [stamped(), stamped()];
  expect([changedAmong(edited), changedAmong(rebuilt)]).toEqual([undefined, undefined]);
  for (const file of rebuilt.slice(0, 2)) file.stamp = 'that of an earlier build';
  expect(changedAmong(rebuilt)).toBe(rebuilt[0].path);
  const beforeLook = performance.now();
  expect(changedAmong(edited)).toBeUndefined();
  writeFileSync(data, '22');
  // A step that had ended before that look cannot have seen the edit.
  expect([changedAmong(edited, beforeLook), changedAmong(edited), changedAmong(edited)]).toEqual([
    undefined,
    data,
    data,
  ]);
});
