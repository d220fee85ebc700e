// Builds dist/: the compiled source, the bundled packages, the WebAssembly kernels, the reports' scripts and maps, and the workflow bundle.
import { execFileSync } from 'node:child_process';
import { chmodSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { posix } from 'node:path';
import { fileURLToPath } from 'node:url';
import asc from 'assemblyscript/asc';
import { build } from 'esbuild';
import { globSync } from 'tinyglobby';
import { noteLicences } from './build-licences.js';
import { writeWorkflowBundle } from './build-workflows.js';

process.chdir(fileURLToPath(new URL('..', import.meta.url)));
rmSync('dist', { recursive: true, force: true });
execFileSync(process.execPath, ['node_modules/typescript/bin/tsc'], { stdio: 'inherit' });
chmodSync('dist/cli/main.js', 0o755);
await import('./build-bundled.js');
await import('./build-countries.js');
await import('./build-kit.js');

const assembly = globSync('{activities,lib}/**/*.as.ts');
const importsOf = (path) =>
  [...readFileSync(path, 'utf8').matchAll(/from '(.+\.as)'/g)].map(([, name]) => posix.join(path, '..', `${name}.ts`));
const parts = new Set(assembly.flatMap(importsOf));
for (const source of assembly.filter((path) => !parts.has(path))) {
  const flags = ['-O3', '--enable', 'simd', '--runtime', 'stub', '--noAssert', '--importMemory'];
  const output = `dist/${source.replace(/\.as\.ts$/, '.wasm')}`;
  const { error, stderr } = await asc.main([source, '--outFile', output, ...flags]);
  if (error) throw new Error(stderr.toString());
}

for (const source of globSync('{activities,lib}/**/browser/main.ts')) {
  const outfile = `dist/${source.replace(/\.ts$/, '.bundle.js')}`;
  const options = { bundle: true, minify: true, metafile: true, format: 'iife', target: 'es2022' };
  noteLicences((await build({ entryPoints: [source], outfile, ...options })).metafile);
}

// A workflow that imports its pipeline's steps gets handles on them.
const { pipelines } = await import('../dist/activities/pipelines.js');
const { dailyForecast } = await import('../dist/activities/daily/pipeline.js');
const { handlesModule } = await import('../dist/lib/steps/glue.js');
const alias = {};
for (const pipeline of [...pipelines, dailyForecast]) {
  const handles = fileURLToPath(new URL('./handles.js', pipeline.steps));
  writeFileSync(handles, await handlesModule(pipeline, '.', '../../lib/workflow/steps.js'));
  alias[fileURLToPath(pipeline.steps)] = handles;
}

// The bundle's entry exports each pipeline's workflows under the names that Temporal knows them by.
const { workflowType } = await import('../dist/lib/pipeline/workflow-types.js');
const entries = pipelines.flatMap(({ name, daily }) =>
  ['run', 'predict', ...(daily ? ['track'] : [])].map(
    (role) => `export { ${role} as ${workflowType(name, role)} } from './${name}.js';`,
  ),
);
const entry = ["export * from './index.js';", "export { default } from './index.js';", ...entries];
writeFileSync('dist/workflows/entry.js', entry.join('\n'));

// Last, since checkout.js takes this file's age for the build's.
await writeWorkflowBundle('dist/workflows/entry.js', 'dist/workflows/workflows.bundle.js', alias);
