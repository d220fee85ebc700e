import { readFileSync } from 'node:fs';
import { isBuiltin } from 'node:module';
import { join } from 'node:path';
import { build } from 'esbuild';
import { globSync } from 'tinyglobby';
import { expect, it } from 'vitest';
import { ROOT } from '../support/files.ts';

const manifestOf = (folder) => JSON.parse(readFileSync(join(ROOT, folder, 'package.json'), 'utf8'));
const { dependencies } = manifestOf('.');

it('loads, of all packages, only those that an install has, and each of them', async () => {
  const ignore = ['**/*.bundle.js', '**/browser/**', '**/browser.js', 'infra/{api-reference,write-docs}.js'];
  const entryPoints = globSync('**/*.js', { cwd: join(ROOT, 'dist'), absolute: true, ignore });
  const { metafile } = await build({
    entryPoints,
    outdir: 'unused',
    write: false,
    metafile: true,
    bundle: true,
    external: ['*'],
    format: 'esm',
    logLevel: 'error',
  });
  const imported = Object.values(metafile.inputs).flatMap(({ imports }) => imports.map(({ path }) => path));
  const required = entryPoints.flatMap((path) =>
    [
      ...readFileSync(path, 'utf8').matchAll(/(?:\b__require|createRequire\(import\.meta\.url\))\(["']([^"']+)["']\)/g),
    ].map(([, name]) => name),
  );
  const packages = [...imported, ...required]
    .filter((name) => !isBuiltin(name) && !/^(\.|<|headrace\b)/.test(name))
    .map((name) => /^(@[^/]+\/)?[^/]+/.exec(name)[0]);
  const forTheirTypes = ['zod', '@temporalio/activity', '@temporalio/client'];
  expect([...new Set(packages), ...forTheirTypes].sort()).toEqual(Object.keys(dependencies).sort());
});

it("asks for the versions that Temporal's bundled worker was made for", () => {
  const shared = Object.entries(manifestOf('node_modules/@temporalio/worker').dependencies).filter(
    ([name]) => name in dependencies,
  );
  expect(shared.map(([name]) => name)).toContain('@temporalio/core-bridge');
  expect(dependencies).toMatchObject(Object.fromEntries(shared));
});

it('asks for the types of the very Zod that it bundles', () => {
  expect(dependencies.zod).toBe(manifestOf('node_modules/zod').version);
});

it('ships the licences of what it bundles', () => {
  const licences = readFileSync(join(ROOT, 'dist/LICENSES.txt'), 'utf8');
  for (const name of ['@temporalio/worker', 'zod', 'date-holidays', '@observablehq/plot'])
    expect(licences).toContain(readFileSync(join(ROOT, 'node_modules', name, 'LICENSE'), 'utf8'));
});
