import { existsSync } from 'node:fs';
import { mkdir, rename, rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { cacheFolder } from '../engines/cache.ts';
import { CPU_PACKAGE } from '../engines/devices.ts';
import { runInstaller } from '../engines/installer.ts';
import { hasCode, messageOf, TensorFlowUnavailable } from '../errors.ts';
import { withLock } from '../lock.ts';
import { BUILDS, PLATFORM } from './platforms.ts';
import { compiled, prebuilt } from './routes.ts';

const VERSION = '4.22.0';

type Progress = (text: string) => void;

export const installedFolder = (): string => join(cacheFolder(), `tfjs-node-${VERSION}`);

let libraries: string | undefined;

/** Which libtensorflow the copy in the user's cache has, for cache keys: two versions give different weights. */
export function installedLibraries(): string {
  if (!libraries && existsSync(installedFolder())) {
    const isFromWheel = existsSync(join(installedFolder(), 'node_modules', CPU_PACKAGE, 'tensorflow'));
    const wheel = isFromWheel && BUILDS[PLATFORM]?.wheel;
    libraries = wheel ? `${wheel.name}@${wheel.version}` : `${CPU_PACKAGE}@${VERSION}`;
  }
  return libraries ?? 'none';
}

/** The folder in the user's cache from which `@tensorflow/tfjs-node` loads. It is set up on first need. */
export async function installTensorFlow(offline: boolean, progress: Progress, platform = PLATFORM): Promise<string> {
  const folder = installedFolder();
  if (existsSync(folder)) return folder;
  progress(`setting up TensorFlow in ${cacheFolder()}, once`);
  try {
    await mkdir(cacheFolder(), { recursive: true });
    await withLock(folder, async () => {
      if (!existsSync(folder))
        await install(folder, platform, offline, (text) => progress(`setting up TensorFlow, once: ${text}`));
    });
  } catch (error) {
    if (!hasCode(error, 'EACCES', 'EPERM', 'EROFS', 'ENOTDIR')) throw error;
    throw new TensorFlowUnavailable(
      `Could not set up TensorFlow: ${cacheFolder()} cannot be written to. Set HEADRACE_CACHE to a folder that can.`,
    );
  }
  return folder;
}

/** Tries each route in a draft of the folder, and keeps the first whose result loads. */
async function install(folder: string, platform: string, offline: boolean, progress: Progress): Promise<void> {
  const draft = `${folder}-draft`;
  const failures: string[] = [];
  for (const route of [prebuilt(platform, offline), compiled(platform)]) {
    try {
      const addLibraries = await route.prepare();
      const addon = await installPackage(draft, progress);
      await addLibraries(addon, progress);
      // In a process of its own, since TensorFlow crashes on a processor that lacks its instructions.
      await runInstaller(process.execPath, ['-e', 'require("./")'], { name: 'loading it', cwd: addon, minutes: 5 });
      return await rename(draft, folder);
    } catch (error) {
      failures.push(`${route.name}: ${messageOf(error)}`);
    } finally {
      await rm(draft, { recursive: true, force: true });
    }
  }
  const cure = `Mend one of those, or install a ${CPU_PACKAGE} that loads in your project.`;
  throw new TensorFlowUnavailable(['Could not set up TensorFlow.', ...failures, cure].join('\n'));
}

/** The JavaScript alone. Answers with the package's folder. */
async function installPackage(folder: string, progress: Progress): Promise<string> {
  progress(`installing ${CPU_PACKAGE}`);
  await rm(folder, { recursive: true, force: true });
  await mkdir(folder);
  const dependencies = { [CPU_PACKAGE]: VERSION, 'node-api-headers': '1.9.0' };
  await writeFile(join(folder, 'package.json'), JSON.stringify({ private: true, dependencies }));
  const args = ['install', '--prefix', folder, '--ignore-scripts', '--no-audit', '--no-fund'];
  await runInstaller('npm', args, { cwd: folder });
  return join(folder, 'node_modules', CPU_PACKAGE);
}
