import { createRequire } from 'node:module';
import util from 'node:util';
import { messageOf, PermanentError } from '../errors.ts';
import type { StepContext } from '../steps/step.ts';
import { CPU_PACKAGE, GPU_PACKAGE, resolveFrom } from './devices.ts';
import { useNativeGradients } from './gradients.ts';
import { installTensorFlow } from './install.ts';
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

let engine: Engine | undefined;

/** The project's own GPU package, or its CPU package, or else the copy in the user's cache. */
export async function loadTensorFlow(
  { settings, progress }: Pick<StepContext, 'settings' | 'progress'>,
  requireGpu = false,
): Promise<Engine> {
  if (!engine) {
    for (const [name, value] of Object.entries(ENVIRONMENT)) process.env[name] ??= value;
    // tfjs-node calls these, which Node 23 removed.
    Object.assign(util, {
      isArray: Array.isArray,
      isNullOrUndefined: (value: unknown) => value === null || value === undefined,
    });
    const tf =
      loadOwn(settings.folder, GPU_PACKAGE) ??
      loadOwn(settings.folder, CPU_PACKAGE) ??
      loadInstalled(await installTensorFlow(settings.offline, progress));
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

/** A package whose install could not download libtensorflow is there, but does not load. */
function loadOwn(folder: string, name: string): TensorFlow | undefined {
  const entry = resolveFrom(folder, name);
  try {
    return entry ? createRequire(entry)(entry) : undefined;
  } catch {
    return undefined;
  }
}

function loadInstalled(folder: string): TensorFlow {
  try {
    return createRequire(`${folder}/`)(CPU_PACKAGE);
  } catch (error) {
    throw new PermanentError(
      `TensorFlow does not load: ${messageOf(error)}\nDelete ${folder}, and it is set up again.`,
    );
  }
}
