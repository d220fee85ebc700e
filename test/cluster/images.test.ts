import { execFile } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { expect, it } from 'vitest';
import { ISOLATED } from '../support/cli.ts';
import { folderWith, ROOT } from '../support/files.ts';
import { serveHttp } from '../support/http-server.ts';
import { tarball } from '../support/tarball.ts';

const DOCKERFILE = readFileSync(join(ROOT, 'infra/Dockerfile'), 'utf8');
const run = promisify(execFile);

/** A registry with a stand-in for the GPU package. Like the real one, it loads only once its install script has run. */
async function serveRegistry(install: string) {
  const manifest = { name: '@tensorflow/tfjs-node-gpu', version: '4.22.0', scripts: { install } };
  const archive = tarball({
    'package/package.json': JSON.stringify(manifest),
    'package/index.js': "require('./addon.js');",
  });
  const { url } = await serveHttp((request, response) => {
    const versions = { '4.22.0': { ...manifest, dist: { tarball: `${url}/package.tgz` } } };
    response.end(request.url === '/package.tgz' ? archive : JSON.stringify({ name: manifest.name, versions }));
  });
  const settings = { registry: url, cache: folderWith(), update_notifier: 'false', userconfig: join(ROOT, 'absent') };
  const inherited = Object.entries(ISOLATED).filter(([name]) => !/^npm_/i.test(name));
  return Object.fromEntries([
    ...inherited,
    ...Object.entries(settings).map(([key, value]) => [`npm_config_${key}`, value]),
  ]);
}

/** Runs the Dockerfile's command for the GPU package, with `root` in the place of the image's root folder. */
function installGpuPackage(root: string, env) {
  const [, script, target] = /^RUN sh (\/tensorflow-gpu.sh) (\S+)$/m.exec(DOCKERFILE);
  return run('sh', [join(ROOT, 'infra/image', script), join(root, target)], { env, cwd: root });
}

it.runIf(process.arch === 'x64')("the GPU image's package is installed where any project finds it", async () => {
  const root = folderWith();
  await installGpuPackage(root, await serveRegistry('touch addon.js'));
  const env = { NODE_PATH: join(root, /^ENV NODE_PATH=(\S+)/m.exec(DOCKERFILE)[1]), CUDA_VISIBLE_DEVICES: '0,1' };
  const program = `import('${join(ROOT, 'dist/lib/config/load.js')}').then(async ({ loadSettings }) => console.log((await loadSettings()).gpus.join()))`;
  expect((await run(process.execPath, ['-e', program], { env, cwd: folderWith() })).stdout).toBe('0,1\n');
});

it.runIf(process.arch === 'x64')('the GPU image is not built with a package that does not load', async () => {
  await expect(installGpuPackage(folderWith(), await serveRegistry('true'))).rejects.toThrow(
    "Cannot find module './addon.js'",
  );
});
