import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { compile } from '../../lib/code/compile.ts';
import { CodeGraph } from '../../lib/code/graph.ts';
import { importCompiled } from '../../lib/code/load.ts';
import { folderWith } from '../support/files.ts';

const installed = (name, fields = {}, code = '') => ({
  [`node_modules/${name}/package.json`]: JSON.stringify({ name, version: '1.0.0', ...fields }),
  [`node_modules/${name}/index.js`]: code,
});
const lockfile = (commit) => ({
  'node_modules/.package-lock.json': JSON.stringify({
    packages: { 'node_modules/inner': { resolved: `git+https://example.com/inner.git#${commit}` } },
  }),
});

const PROJECT = {
  'step.ts': `import './near.js'; import './helpers'; import 'node:fs'; import 'modern'; import 'classic';
    import type { T } from './types.ts'; await import('./lazy.ts'); await import('optional').catch(() => {});`,
  'near.ts': `import { createRequire } from 'node:module'; export * from './far.ts'; import 'dependency';
    new URL('./kernel.wasm', import.meta.url); const load = createRequire(import.meta.url); load('./required.cjs');`,
  'far.ts': "import './step.ts'; import table from './table.json'; export { table };",
  'helpers/index.ts': '',
  'lazy.ts': '',
  'required.cjs': '',
  'table.json': '[1]',
  'kernel.wasm': '',
  'types.ts': '',
  'unrelated.ts': '',
  'packages/modern/package.json': '{ "type": "module", "exports": "./main.ts" }',
  'packages/modern/main.ts': '',
  'packages/classic/package.json': '{ "main": "main.js" }',
  'packages/classic/main.js': "require('./inner');",
  'packages/classic/inner.js': '',
  ...installed('dependency', { dependencies: { inner: '*' }, optionalDependencies: { binary: '*' } }),
  ...installed('inner'),
  ...lockfile('aaa'),
};

async function closureOf(changes = {}, part = undefined) {
  const folder = folderWith({ ...PROJECT, ...changes });
  for (const name of ['modern', 'classic']) symlinkSync(`../packages/${name}`, join(folder, 'node_modules', name));
  const compiled = await compile(join(folder, 'step.ts'), folder);
  return (await CodeGraph.of([compiled])).closure(compiled, part && { ...part, module: join(folder, part.module) });
}
const fingerprint = async (...args) => (await closureOf(...args)).fingerprint;

it("is the same in another folder, and whatever unrelated files and a platform's binaries hold", async () => {
  const changes = { 'unrelated.ts': '1', 'types.ts': '1', ...installed('binary', { os: ['darwin'] }) };
  expect(await fingerprint(changes)).toBe(await fingerprint());
  expect((await closureOf()).unfollowed).toEqual([]);
});

it.each([
  ...['far.ts', 'helpers/index.ts', 'lazy.ts', 'required.cjs', 'table.json', 'kernel.wasm'].map((name) => [
    name,
    { [name]: '2' },
  ]),
  ['a linked ES package', { 'packages/modern/main.ts': '2' }],
  ['a linked CommonJS package', { 'packages/classic/inner.js': '2' }],
  ["a package's version", installed('dependency', { version: '1.0.1', dependencies: { inner: '*' } })],
  ["the version of a package's dependency", installed('inner', { version: '1.0.1' })],
  ["a git dependency's commit", lockfile('bbb')],
  ['an optional package that has been installed', installed('optional')],
])('changes with %s', async (_, changes) => {
  expect(await fingerprint(changes)).not.toBe(await fingerprint());
});

it("covers only a step's own file, unless a helper has made the step for another", async () => {
  const files = { 'lazy.ts': 'export const own = 1;' };
  const both = (name) =>
    Promise.all(
      [files, { ...files, 'helpers/index.ts': '2' }].map((own) => fingerprint(own, { module: 'lazy.ts', name })),
    );
  expect([new Set(await both('own')).size, new Set(await both('made')).size]).toEqual([1, 2]);
});

it.each([
  ['lazy.ts', '\nawait import(globalThis.name);'],
  ['lazy.ts', ['\nawait import(`./models/$', '{globalThis.name}.ts`);'].join('')],
  ['lazy.ts', '\nrequire(globalThis.name);'],
  ['lazy.ts', "import { createRequire } from 'node:module';\ncreateRequire(import.meta.url)(globalThis.name);"],
  ['packages/classic/inner.js', '\nrequire(globalThis.name);'],
])('says where %s has an import that cannot be followed: %j', async (name, code) => {
  expect((await closureOf({ [name]: code })).unfollowed).toEqual([{ file: expect.stringContaining(name), line: 2 }]);
});

it('loads packages as Node does, and gives each file its own place', async () => {
  const folder = folderWith({
    ...installed('callable', {}, 'sloppy = 1; module.exports = Object.assign(() => 1, { hidden: 2 });'),
    ...installed(
      'transpiled',
      {},
      "Object.defineProperty(exports, '__esModule', { value: true }); exports.default = 3;",
    ),
    ...installed('waits', { type: 'module', exports: { import: './index.js' } }, 'export default await 4;'),
    'a b/deep.ts': `#!/usr/bin/env node
      export const place = [import.meta.url, __dirname, require.resolve('./five.ts')];
      export const load = (name: string) => import(name);`,
    'a b/five.ts': 'enum Numbers { Five = 5 } export default Numbers.Five;',
    'step.ts': `import { load, place } from './a b/deep.ts'; import callable from 'callable'; export { place };
      const [lazy, transpiled] = [await import('callable'), await import('transpiled')];
      export const values = [lazy.default(), lazy.hidden, transpiled.default.default, (await import('waits')).default,
        (await load('./five.ts')).default, (await load('waits')).default, require('callable') === callable,
        await import('absent').catch((error) => error.code)];`,
  });
  expect({ ...(await importCompiled(await compile(join(folder, 'step.ts'), folder))) }).toEqual({
    values: [1, 2, 3, 4, 5, 4, true, 'ERR_MODULE_NOT_FOUND'],
    place: [`file://${folder}/a%20b/deep.ts`, `${folder}/a b`, `${folder}/a b/five.ts`],
  });
});

it('tells two steps of one file apart, when either is exported under the same name', async () => {
  const as = (exported) => ({
    'lazy.ts': 'export const train = 1, other = 2;',
    'step.ts': `export { ${exported} } from './lazy.ts';`,
  });
  const part = { module: 'lazy.ts', name: 'train' };
  expect(await fingerprint(as('other as train'), part)).not.toBe(await fingerprint(as('train'), part));
});

it('keeps the order of imports, and the names of classes and functions', async () => {
  const folder = folderWith({
    ...installed('classic', {}, 'exports.seen = globalThis.isSetUp;'),
    ...installed('modern', { type: 'module' }, 'export const seen = globalThis.isSetUp; export default 1;'),
    'set-up.ts': 'globalThis.isSetUp = true; export function fit() {}',
    'step.ts': `import { fit as other } from './set-up.ts'; import { seen } from 'classic'; import one, * as modern from 'modern';
      class Ridge { static create() { return new Ridge(); } } function fit() {}
      export default [seen, modern.seen, one, Ridge.name, fit.name, other.name];`,
  });
  const { default: values } = await importCompiled(await compile(join(folder, 'step.ts'), folder));
  expect(values).toEqual([true, true, 1, 'Ridge', 'fit', 'fit']);
});
