import { execFileSync } from 'node:child_process';
import { chmodSync, existsSync, readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { afterEach, describe, expect, it, vi } from 'vitest';
import { installedFolder, installTensorFlow } from '../../lib/tensorflow/install.ts';
import { folderWith } from '../support/files.ts';
import { serveHttp } from '../support/http-server.ts';
import { tarball } from '../support/tarball.ts';

const MODULES = join(installedFolder(), 'node_modules');
const PACKAGE = join(MODULES, '@tensorflow/tfjs-node');

/** Does what `npm install --ignore-scripts` would, from the copy in the cache and with no registry. */
const NPM = `#!/usr/bin/env node
const { cpSync, mkdirSync, readdirSync, symlinkSync } = require('node:fs');
const from = ${JSON.stringify(MODULES)};
mkdirSync('node_modules/@tensorflow', { recursive: true });
const names = [...readdirSync(from), ...readdirSync(from + '/@tensorflow').map((name) => '@tensorflow/' + name)];
for (const name of names.filter((name) => !['@tensorflow', '@tensorflow/tfjs-node'].includes(name)))
  symlinkSync(from + '/' + name, 'node_modules/' + name);
const filter = (path) => !/tfjs-node.(tensorflow|deps|lib)$/.test(path);
cpSync(from + '/@tensorflow/tfjs-node', 'node_modules/@tensorflow/tfjs-node', { recursive: true, filter });
`;

/** An empty cache, and a PATH with node and these programs alone. */
function machineWith(programs: Record<string, string>) {
  const [bin, cache] = [folderWith(programs), folderWith()];
  for (const name of Object.keys(programs)) chmodSync(join(bin, name), 0o755);
  symlinkSync(process.execPath, join(bin, 'node'));
  for (const name of ['CXX', 'HTTPS_PROXY', 'https_proxy', 'HTTP_PROXY', 'http_proxy', 'npm_config_proxy'])
    vi.stubEnv(name, undefined);
  vi.stubEnv('PATH', bin);
  vi.stubEnv('HEADRACE_CACHE', cache);
  return cache;
}
afterEach(() => vi.unstubAllEnvs());

const failure = (offline: boolean, platform?: string) =>
  installTensorFlow(offline, () => {}, platform).then(
    () => [],
    (error) => error.message.split('\n').slice(1, -1),
  );

describe.runIf(process.platform === 'linux' && process.arch === 'x64')('the prebuilt route', () => {
  const LIBRARIES = '/tensorflow/libtensorflow/libtensorflow-cpu-linux-x86_64-2.9.1.tar.gz';
  const ADDON = '/napi-v8/4.22.0/CPU-linux-4.22.0.tar.gz';

  /** A copy of Google's storage, at the addresses that tfjs-node's own script asks for. */
  async function serveDownloads(addon?: Uint8Array) {
    const files = addon && {
      [LIBRARIES]: tarball({ 'lib/libtensorflow.so.2.9.1': 'The loader finds the real ones through LD_LIBRARY_PATH.' }),
      [ADDON]: tarball({ 'napi-v8/tfjs_binding.node': addon }),
    };
    const { url, requests } = await serveHttp(({ url }, response) => {
      const body = files?.[url] ?? '<Error><Code>AccessDenied</Code></Error>';
      response.writeHead(files?.[url] ? 200 : 403, { 'content-length': body.length }).end(body);
    });
    vi.stubEnv('TFJS_NODE_CDN_STORAGE', `${url}/`);
    vi.stubEnv('npm_config_tfjs_binding_binary_host_mirror', `${url}/`);
    vi.stubEnv('npm_config_disturl', url);
    vi.stubEnv('LD_LIBRARY_PATH', ['tensorflow', 'deps/lib'].map((folder) => join(PACKAGE, folder)).join(delimiter));
    return requests;
  }

  it('downloads the libraries and the addon, with neither pip nor a compiler', async () => {
    const requests = await serveDownloads(readFileSync(join(PACKAGE, 'lib/napi-v8/tfjs_binding.node')));
    machineWith({ npm: NPM });
    const cwd = await installTensorFlow(false, () => {});
    expect(requests.map(({ url }) => url)).toEqual([LIBRARIES, ADDON]);
    expect(existsSync(join(cwd, 'node_modules/@tensorflow/tfjs-node/deps/lib/libtensorflow.so.2.9.1'))).toBe(true);
    const program = "require('@tensorflow/tfjs-node').getBackend()";
    expect(String(execFileSync(process.execPath, ['-p', program], { cwd, stdio: 'pipe' }))).toBe('tensorflow\n');
  });

  it('says why it failed, as does the other route, and leaves nothing behind', async () => {
    await serveDownloads();
    const cache = machineWith({ npm: NPM });
    expect(await failure(false)).toEqual([
      expect.stringMatching(/^Its prebuilt addon: its install script failed: .*Unrecognized archive format/),
      "Compiling against TensorFlow's wheel: there is no g++ on the PATH.",
    ]);
    expect(readdirSync(cache)).toEqual([]);
  });

  it('keeps no addon that does not load', async () => {
    await serveDownloads(Buffer.alloc(4096));
    machineWith({ npm: NPM });
    expect((await failure(false))[0]).toMatch(/loading it failed: .*invalid ELF header/);
  });
});

describe('the compile route', () => {
  const succeeds = '#!/bin/sh\n';
  const refuses = '#!/bin/sh\necho "ERROR: https://me:secret@index.test has no $*" >&2\nexit 1\n';

  it.each([
    ['linux-arm64', 'g++', /manylinux_2_27_aarch64 .* tensorflow==2.21.0/],
    ['darwin-arm64', 'clang++', /macosx_12_0_arm64 .* tensorflow==2.21.0/],
    ['darwin-x64', 'clang++', /macosx_10_15_x86_64 .* tensorflow==2.16.2/],
  ])("is the only one on %s, and takes %s and that platform's wheel", async (platform, compiler, wheel) => {
    machineWith({ npm: NPM, [compiler]: succeeds, pip3: refuses });
    const [prebuilt, compiled] = await failure(false, platform);
    expect(prebuilt).toBe(`Its prebuilt addon: there is none for ${platform}.`);
    expect(compiled).toContain('pip failed: ERROR: https://index.test has no download');
    expect(compiled).toMatch(wheel);
  });

  it('downloads nothing where no route can work', async () => {
    machineWith({});
    expect(await failure(true, 'linux-s390x')).toEqual([
      'Its prebuilt addon: there is none for linux-s390x.',
      "Compiling against TensorFlow's wheel: there is no wheel for linux-s390x.",
    ]);
  });
});
