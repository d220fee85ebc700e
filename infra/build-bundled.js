// Replaces each `*.bundled.ts` with a bundle of the packages that it imports.
import { copyFileSync } from 'node:fs';
import { build } from 'esbuild';
import { globSync } from 'tinyglobby';
import { noteLicences } from './build-licences.js';
import { forSdk, forThread, MAPPINGS, THREAD } from './build-temporal.js';

const AS_COMMON_JS = `import { createRequire as makeRequire } from 'node:module';
const [require, __filename, __dirname] = [makeRequire(import.meta.url), import.meta.filename, import.meta.dirname];
const pathBeside = (name) => require('node:path').join(__dirname, name + '.js');`;

async function bundle(options) {
  const { metafile } = await build({
    outdir: 'dist',
    outbase: '.',
    bundle: true,
    metafile: true,
    format: 'esm',
    platform: 'node',
    target: 'node20',
    banner: { js: AS_COMMON_JS },
    define: { 'require.resolve': 'pathBeside' },
    logLevel: 'error',
    ...options,
  });
  noteLicences(metafile);
}

/** The worker and the client share one copy of what they have in common. */
const SDK = ['workers/sdk.bundled.ts', 'lib/temporal.bundled.ts'];
await bundle({ entryPoints: SDK, splitting: true, chunkNames: 'lib/temporal-[hash]', plugins: [forSdk] });
await bundle({ entryPoints: { 'workers/workflow-worker-thread': THREAD }, plugins: [forThread] });
copyFileSync(MAPPINGS, 'dist/workers/mappings.wasm');

await bundle({ entryPoints: globSync('lib/**/*.bundled.ts', { ignore: SDK }) });
