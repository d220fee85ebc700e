import { cpSync, existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, it } from 'vitest';
import { headrace, refusal } from '../support/cli.ts';
import { folderWith, ROOT } from '../support/files.ts';
import { installedProject, typed } from '../support/installed.ts';
import { write } from '../support/project.ts';

const NAMES = { hello: 'first', table: 'house-prices', network: 'bikes', daily: 'sales' };

let folder;
beforeAll(async () => {
  folder = installedProject({}, { packed: true });
  for (const [template, name] of Object.entries(NAMES))
    await typed(folder, `npx headrace new ${name}${template === 'daily' ? '' : ` --template ${template}`}`);
});

it('passes the tests of every template, which run it and replay its history, in a project that has the package', async () => {
  expect(await typed(folder, 'npx vitest run --maxWorkers 1')).toMatch(/Test Files +4 passed.*Tests +12 passed/s);
  for (const name of Object.values(NAMES))
    expect(existsSync(join(folder, 'pipelines', name, 'history.json'))).toBe(true);
}, 400_000);

it("type-checks every template and the first release's, and types a program's calls", async () => {
  cpSync(join(ROOT, 'test/own/released-template'), join(folder, 'released'), { recursive: true });
  write(folder, {
    'program.ts': `import { connect, loadModel } from 'headrace';
      const headrace = await connect();
      await headrace.run('first', { shops: 'north', days: 3 });
      // @ts-expect-error
      await headrace.run('first', { days: 'many' });
      // @ts-expect-error
      await headrace.run('house-prices', { traget: 'price' });
      await headrace.predict('house-prices', { data: 'a.csv', model: 2 });
      await headrace.run('unlisted', { any: 1 });
      export const sold: number = (await (await loadModel('sales')).predict([{ date: '2025-01-01' }]))[0].predicted;
      // @ts-expect-error
      await (await loadModel('sales')).predict({ date: '2025-01-01' });
      export const low: number = (await (await loadModel('taxi')).predict())[0].low;
      // @ts-expect-error
      await (await loadModel('temperature')).predict({ lat: 58 });
      declare module 'headrace/pipeline' {
        interface Pipelines {
          vectors: Pipelines['sales'];
        }
      }
      const mine = await (await headrace.run('vectors', { target: 'sold' })).result();
      export const isMine: boolean = mine.best === 'weekday';
      export const mySold: number = (await (await loadModel('vectors')).predict([{ date: '2025-01-01' }]))[0].predicted;
      // A program for the first release may have a pipeline of its own by this name, and no entry for it.
      const unlisted = await (await headrace.run('series', { anything: 1 })).result();
      export const isBest: boolean = unlisted.best === 'mine' && unlisted.metrics?.mine.hits === 1;
      export const answer: unknown = (await (await loadModel('series')).predict([{ any: 1 }]))[0].other;`,
  });
  expect(await typed(folder, 'npx tsc')).toBe('');
});

it('adds to a project only what it lacks', async () => {
  const files = {
    'tsconfig.json': '{ /* mine */ }',
    '.gitignore': 'mine',
    'package.json':
      '{\n\t"scripts": {\n\t\t"test": "jest"\n\t},\n\t"dependencies": {\n\t\t"typescript": "5.0.0"\n\t}\n}\n',
  };
  const own = folderWith(files);
  const { stdout } = await headrace(own, ['new', 'mine', '--template', 'hello']);
  const read = (name) => readFileSync(join(own, name), 'utf8');
  expect([read('tsconfig.json'), read('.gitignore')]).toEqual([files['tsconfig.json'], files['.gitignore']]);
  expect(stdout).toMatch(/Wrote pipelines\/mine, temporal.config.ts.*Add .headrace.*tsconfig.json/s);
  expect(read('package.json').startsWith(files['package.json'].slice(0, -3))).toBe(true);
  expect(Object.keys(JSON.parse(read('package.json')).devDependencies)).toEqual(['@types/node', 'vitest']);
  expect(await refusal(own, ['new', 'mine'])).toMatch(/exists already/);
  expect(await refusal(own, ['new', 'taxi'])).toMatch(/already/);
  expect((await headrace(folderWith(), ['new', 'series'])).stdout).toContain('takes the place of the built-in series');
  expect(await refusal(own, ['new', 'other', '--template', 'tabel'])).toMatch(/hello, table, network, daily/);

  const broken = folderWith({ 'package.json': '{\n,}' });
  expect(await refusal(broken, ['new', 'mine'])).toMatch(/package.json, line 2/);
  expect(existsSync(join(broken, 'pipelines'))).toBe(false);
});
