// The ways in which an installed tfjs-node package gets its native addon and TensorFlow's libraries.
import { mkdir } from 'node:fs/promises';
import { delimiter, dirname, join } from 'node:path';
import { runInstaller } from '../engines/installer.ts';
import { unpackWheel } from '../engines/wheel.ts';
import { BUILDS, hasPrebuiltAddon } from './platforms.ts';

export interface Route {
  name: string;
  /** Checks what can be checked before anything is downloaded, and answers with the work, given the package's folder. */
  prepare(): Promise<(addon: string, progress: (text: string) => void) => Promise<void>>;
}

const HEADERS = /^tensorflow\/include\/(tensorflow|tsl|xla\/tsl)\/(c\/.*|(core\/)?platform\/\w+)\.h$/;

export function prebuilt(platform: string, offline: boolean): Route {
  return {
    name: 'Its prebuilt addon',
    async prepare() {
      if (!hasPrebuiltAddon(platform)) throw new Error(`there is none for ${platform}.`);
      if (offline) throw new Error('HEADRACE_OFFLINE is set, so it is not downloaded.');
      return async (addon, progress) => {
        progress("downloading TensorFlow's libtensorflow and its prebuilt addon");
        // The script calls node-pre-gyp by name, which npm would have put on the PATH. That in turn calls node.
        const bins = [join(addon, 'node_modules/.bin'), join(addon, '../../.bin'), dirname(process.execPath)];
        const env = { ...process.env, PATH: [...bins, process.env.PATH].join(delimiter) };
        const options = { name: 'its install script', cwd: addon, env, minutes: 10 };
        await runInstaller(process.execPath, ['scripts/install.js'], options);
      };
    },
  };
}

export function compiled(platform: string): Route {
  return {
    name: "Compiling against TensorFlow's wheel",
    async prepare() {
      const build = BUILDS[platform];
      if (!build) throw new Error(`there is no wheel for ${platform}.`);
      const { wheel, megabytes, libraries, flags } = build;
      const [compiler, ...ownFlags] = (process.env.CXX?.trim() || build.compiler).split(/\s+/);
      await runInstaller(compiler, [...ownFlags, '--version']);
      return async (addon, progress) => {
        progress(`downloading TensorFlow's own wheel ${wheel.name} ${wheel.version} from PyPI, ${megabytes} MB`);
        await unpackWheel(wheel, addon, (member) =>
          libraries.includes(member) || HEADERS.test(member) ? member : undefined,
        );
        progress('compiling its addon');
        await mkdir(join(addon, 'lib/napi-v8'), { recursive: true });
        const args = [
          ...[...ownFlags, '-O2', '-std=c++17', '-DNODE_GYP_MODULE_NAME=tfjs_binding', ...flags],
          ...['-I../../node-api-headers/include', '-Itensorflow/include'],
          ...['binding/tfjs_backend.cc', 'binding/tfjs_binding.cc', ...libraries],
          ...['-o', 'lib/napi-v8/tfjs_binding.node'],
        ];
        await runInstaller(compiler, args, { cwd: addon });
      };
    },
  };
}
