import { existsSync } from 'node:fs';
import { createRequire } from 'node:module';
import util from 'node:util';
import type { StepContext } from '../context/context.ts';
import { CPU_PACKAGE, GPU_PACKAGE, resolveFrom } from '../engines/devices.ts';
import { messageOf, PermanentError, TensorFlowUnavailable } from '../errors.ts';
import { useNativeGradients } from './gradients.ts';
import { installedFolder, installTensorFlow } from './install.ts';
import type { NativeBackend, TensorFlow } from './types.ts';

export interface Engine {
  tf: TensorFlow;
  /** What it really runs on: `cpu`, or such as `gpu:0`. */
  device: string;
}

/** One thread is as fast as two on these sizes, so each core gets a process of its own. It also fixes the results. */
const ENVIRONMENT = {
  TF_CPP_MIN_LOG_LEVEL: '2',
  TF_NUM_INTRAOP_THREADS: '1',
  TF_NUM_INTEROP_THREADS: '1',
  OMP_NUM_THREADS: '1',
};

type Context = Pick<StepContext, 'settings' | 'progress'>;

let engine: Engine | undefined;

/**
 * The project's own GPU package, or its CPU package, or else the copy in the user's cache. That copy is set up on
 * first need, unless `mayInstall` is false.
 */
export async function loadTensorFlow(
  context: Context,
  requireGpu = false,
  { mayInstall = true } = {},
): Promise<Engine> {
  if (!engine) {
    for (const [name, value] of Object.entries(ENVIRONMENT)) process.env[name] ??= value;
    // tfjs-node calls these, which Node 23 removed.
    Object.assign(util, {
      isArray: Array.isArray,
      isNullOrUndefined: (value: unknown) => value === null || value === undefined,
    });
    const tf = await loadFirst(context, mayInstall);
    tf.enableProdMode();
    useNativeGradients(tf);
    const { isUsingGpuDevice } = tf.backend() as unknown as NativeBackend;
    engine = { tf, device: isUsingGpuDevice ? `gpu:${process.env.CUDA_VISIBLE_DEVICES ?? 0}` : 'cpu' };
  }
  if (requireGpu && engine.device === 'cpu') {
    throw new PermanentError(
      `--require-gpu: TensorFlow found no GPU on this worker. It takes ${GPU_PACKAGE} in the worker's project, CUDA 11.2 and cuDNN 8.1.`,
    );
  }
  return engine;
}

/** Whether there is a copy to load, the project's or the cache's. */
export function hasTensorFlow(project: string): boolean {
  return [GPU_PACKAGE, CPU_PACKAGE].some((name) => resolveFrom(project, name)) || existsSync(installedFolder());
}

async function loadFirst({ settings, progress }: Context, mayInstall: boolean): Promise<TensorFlow> {
  const faults: string[] = [];
  for (const name of [GPU_PACKAGE, CPU_PACKAGE]) {
    const entry = resolveFrom(settings.folder, name);
    try {
      if (entry) return createRequire(entry)(entry);
    } catch (error) {
      // A package whose install could not download libtensorflow is there, but does not load.
      faults.push(`The project's ${name} does not load: ${firstLine(error)}`);
    }
  }
  try {
    if (mayInstall) await installTensorFlow(settings.offline, progress);
    if (existsSync(installedFolder())) return loadInstalled(installedFolder());
  } catch (error) {
    if (!(error instanceof TensorFlowUnavailable)) throw error;
    faults.push(error.message);
  }
  throw new TensorFlowUnavailable(faults.join('\n') || 'TensorFlow is not set up.');
}

function loadInstalled(folder: string): TensorFlow {
  try {
    return createRequire(`${folder}/`)(CPU_PACKAGE);
  } catch (error) {
    throw new TensorFlowUnavailable(
      `TensorFlow does not load: ${firstLine(error)}\nDelete ${folder}, and it is set up again.`,
    );
  }
}

const firstLine = (error: unknown): string => messageOf(error).split('\n')[0].trim();
