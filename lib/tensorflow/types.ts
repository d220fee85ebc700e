import type * as core from '@tensorflow/tfjs-core';
import type * as layers from '@tensorflow/tfjs-layers';

export type { Optimizer, Scalar, Tensor, Variable } from '@tensorflow/tfjs-core';
export type { LayersModel, SymbolicTensor } from '@tensorflow/tfjs-layers';

export interface SummaryWriter {
  scalar(name: string, value: number, step: number): void;
  flush(): void;
}

/** `@tensorflow/tfjs-node`, which is loaded on first need, and so is not here to take types from. */
export type TensorFlow = typeof core & typeof layers & { node: { summaryFileWriter(folder: string): SummaryWriter } };

/** The parts of its native back end that run TensorFlow's own operations by name. */
export interface NativeBackend {
  isUsingGpuDevice: boolean;
  binding: Record<'TF_ATTR_TYPE' | 'TF_FLOAT', number>;
  executeSingleOutput(name: string, attributes: object[], inputs: core.Tensor[]): core.Tensor;
}
