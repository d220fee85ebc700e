import { execFile } from 'node:child_process';
import { existsSync } from 'node:fs';
import { mkdir, rename, rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { cacheFolder } from '../engines/cache.ts';
import { unpackWheel, type Wheel } from '../engines/wheel.ts';
import { hasCode, messageOf, PermanentError } from '../errors.ts';
import { withLock } from '../lock.ts';
import { CPU_PACKAGE } from './devices.ts';

const VERSION = '4.22.0';
const LIBRARIES: Wheel = {
  name: 'tensorflow-cpu',
  version: '2.21.0',
  sha256: ['2b847d217b02ee7731ed91431daf3250daa0196c3c94614d23be27232e6e5b6c'],
  // Its libraries are the same for every Python, and none is needed to run them.
  build: ['--python-version', '3.11', '--platform', 'manylinux_2_27_x86_64'],
};
const NEEDED =
  /^tensorflow\/(libtensorflow_\w+\.so\.2|include\/(tensorflow|tsl|xla\/tsl)\/(c\/.*|(core\/)?platform\/\w+)\.h)$/;
const CURE =
  `Install ${CPU_PACKAGE} in your project where it can download libtensorflow, ` +
  'or, on Linux x64, install g++ and pip and run this again.';

export const installedFolder = (): string => join(cacheFolder(), `tfjs-node-${VERSION}`);

let libraries: string | undefined;

/** Which libtensorflow the copy in the user's cache has, for cache keys: two versions give different weights. */
export function installedLibraries(): string {
  if (!libraries && existsSync(installedFolder())) {
    const isFromWheel = existsSync(join(installedFolder(), 'node_modules', CPU_PACKAGE, 'tensorflow'));
    libraries = isFromWheel ? `${LIBRARIES.name}@${LIBRARIES.version}` : `${CPU_PACKAGE}@${VERSION}`;
  }
  return libraries ?? 'none';
}

/** The folder in the user's cache from which `@tensorflow/tfjs-node` loads. It is set up on first need. */
export async function installTensorFlow(offline: boolean, progress: (text: string) => void): Promise<string> {
  const folder = installedFolder();
  if (existsSync(folder)) return folder;
  const draft = `${folder}-draft`;
  await mkdir(cacheFolder(), { recursive: true });
  progress(`setting up TensorFlow in ${cacheFolder()}, once`);
  await withLock(folder, async () => {
    if (existsSync(folder)) return;
    try {
      await rm(draft, { recursive: true, force: true });
      await mkdir(draft);
      await install(draft, offline, (text) => progress(`setting up TensorFlow, once: ${text}`));
      await rename(draft, folder);
    } catch (error) {
      await rm(draft, { recursive: true, force: true });
      throw new PermanentError(`Could not set up TensorFlow: ${messageOf(error)}\n${CURE}`);
    }
  });
  return folder;
}

async function install(folder: string, offline: boolean, progress: (text: string) => void): Promise<void> {
  progress(`installing ${CPU_PACKAGE}`);
  const dependencies = { [CPU_PACKAGE]: VERSION, 'node-api-headers': '1.9.0' };
  await writeFile(join(folder, 'package.json'), JSON.stringify({ private: true, dependencies }));
  await run('npm', ['install', '--prefix', folder, '--ignore-scripts', '--no-audit', '--no-fund'], folder);
  const addon = join(folder, 'node_modules', CPU_PACKAGE);
  if (!offline) {
    progress('downloading libtensorflow');
    const installed = run(process.execPath, ['scripts/install.js'], addon, 300).then(() =>
      run(process.execPath, ['-e', 'require("./")'], addon),
    );
    if (
      await installed.then(
        () => true,
        () => false,
      )
    )
      return;
  }

  if (process.platform !== 'linux' || process.arch !== 'x64') throw new Error('libtensorflow was not downloaded.');
  await run('g++', ['--version'], addon);
  progress(`downloading ${LIBRARIES.name} from PyPI, 270 MB`);
  await unpackWheel(LIBRARIES, addon, (member) => (NEEDED.test(member) ? member : undefined));
  progress('compiling its addon');
  await mkdir(join(addon, 'lib/napi-v8'), { recursive: true });
  const compile = [
    ...['-O2', '-std=c++17', '-shared', '-fPIC', '-DNODE_GYP_MODULE_NAME=tfjs_binding'],
    ...[
      '-I../../node-api-headers/include',
      '-Itensorflow/include',
      'binding/tfjs_backend.cc',
      'binding/tfjs_binding.cc',
    ],
    ...['-Ltensorflow', '-l:libtensorflow_cc.so.2', '-l:libtensorflow_framework.so.2'],
    ...['-Wl,-rpath,$ORIGIN/../../tensorflow', '-o', 'lib/napi-v8/tfjs_binding.node'],
  ];
  await run('g++', compile, addon);
}

async function run(program: string, args: string[], cwd: string, seconds = 900): Promise<void> {
  try {
    await promisify(execFile)(program, args, { cwd, timeout: seconds * 1000 });
  } catch (error) {
    if (hasCode(error, 'ENOENT')) throw new Error(`there is no ${program}.`);
    const lines = (error as { stderr?: string }).stderr?.split('\n') ?? [];
    throw new Error(`${program} failed. ${lines.find((line) => /error/i.test(line)) ?? ''}`);
  }
}
