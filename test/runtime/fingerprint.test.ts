import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect, it } from 'vitest';
import { Fingerprints } from '../../lib/steps/fingerprint.ts';
import { folderWith } from '../support/files.ts';

const PROJECT = {
  'step.js': "import './near.js'; import 'node:fs'; await import('./lazy.js');",
  'near.js': "export * from './far.js'; import 'dependency'; new URL('./kernel.wasm', import.meta.url);",
  'far.js': "import './step.js';",
  'lazy.js': '',
  'kernel.wasm': '',
  'unrelated.js': '',
  'node_modules/dependency/package.json': '{"version":"1.0.0"}',
};

const fingerprint = (changes = {}) =>
  new Fingerprints().of(pathToFileURL(join(folderWith({ ...PROJECT, ...changes }), 'step.js')).href);

it('is the same in another folder, and when an unrelated file changes', async () => {
  expect(await fingerprint({ 'unrelated.js': '1' })).toBe(await fingerprint());
});

it.each([
  ['far.js', '1'],
  ['lazy.js', '1'],
  ['kernel.wasm', '1'],
  ['node_modules/dependency/package.json', '{"version":"1.0.1"}'],
])('changes with %s', async (name, content) => {
  expect(await fingerprint({ [name]: content })).not.toBe(await fingerprint());
});
