import { spawnSync } from 'node:child_process';
import { createRequire } from 'node:module';
import { join } from 'node:path';

export const CPU_PACKAGE = '@tensorflow/tfjs-node';
export const GPU_PACKAGE = '@tensorflow/tfjs-node-gpu';

/** The path of a package's entry, as seen from a project's folder. */
export function resolveFrom(folder: string, name: string): string | undefined {
  try {
    return createRequire(join(folder, 'package.json')).resolve(name);
  } catch {
    return undefined;
  }
}

/** The machine's GPUs, where the project has the package that can use them. */
export function findGpus(folder: string, env: NodeJS.ProcessEnv): string[] {
  if (!resolveFrom(folder, GPU_PACKAGE)) return [];
  const listed =
    env.CUDA_VISIBLE_DEVICES ??
    spawnSync('nvidia-smi', ['--query-gpu=index', '--format=csv,noheader'], { encoding: 'utf8', env }).stdout ??
    '';
  return listed.split(/[\s,]+/).filter((gpu) => /^(\d+|(GPU|MIG)-\S+)$/.test(gpu));
}
