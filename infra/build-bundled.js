// Bundles each `*.bundled.ts` with the packages that it imports, so that an install need not have them. What
// package.json lists under `dependencies` stays outside, except Zod, which is listed there for its types.
import { copyFileSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { build } from 'esbuild';
import { globSync } from 'tinyglobby';
import { noteLicences } from './build-licences.js';
import { THREAD, trimThread } from './build-sandbox-thread.js';

const { zod: _, ...dependencies } = JSON.parse(readFileSync('package.json', 'utf8')).dependencies;
const fromSdk = createRequire(import.meta.resolve('@temporalio/worker'));

const AS_COMMON_JS = `import { createRequire as makeRequire } from 'node:module';
const [require, __filename, __dirname] = [makeRequire(import.meta.url), import.meta.filename, import.meta.dirname];
const pathBeside = (name) => require('node:path').join(__dirname, name + '.js');`;

const leaveOut = {
  name: 'leave-out',
  setup({ onResolve, onLoad }) {
    onResolve({ filter: /^[^./]/ }, ({ path, importer }) => {
      const [name] = /^(@[^/]+\/)?[^/]+/.exec(path);
      // That package is made for an earlier version of the SDK, whose parts it takes along.
      return name in dependencies && !importer.includes('envconfig') ? { external: true } : undefined;
    });
    // Workers get bundles that are ready, so they need no webpack.
    onLoad({ filter: /worker[\\/]lib[\\/]workflow[\\/]bundler\.js$/ }, () => ({ contents: '' }));
  },
};

async function bundle(entryPoints, plugin) {
  const { metafile } = await build({
    entryPoints,
    outdir: 'dist',
    bundle: true,
    metafile: true,
    format: 'esm',
    platform: 'node',
    target: 'node20',
    banner: { js: AS_COMMON_JS },
    define: { 'require.resolve': 'pathBeside' },
    plugins: [plugin],
    logLevel: 'error',
  });
  noteLicences(metafile);
}

const sources = globSync('{lib,workers}/**/*.bundled.ts');
await bundle(Object.fromEntries(sources.map((path) => [path.slice(0, -3), path])), leaveOut);

// The SDK looks for these two beside its own code.
await bundle({ 'workers/workflow-worker-thread': THREAD }, trimThread);
copyFileSync(fromSdk.resolve('source-map/lib/mappings.wasm'), 'dist/workers/mappings.wasm');
