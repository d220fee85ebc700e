import type { NativeBackend, Tensor, TensorFlow } from './types.ts';

/** tfjs builds ReLU's gradient from eight passes over the tensor. TensorFlow has one operation for it. */
export function useNativeGradients(tf: TensorFlow): void {
  const backend = tf.backend() as unknown as NativeBackend;
  const floats = [{ name: 'T', type: backend.binding.TF_ATTR_TYPE, value: backend.binding.TF_FLOAT }];
  tf.unregisterGradient('Relu');
  tf.registerGradient({
    kernelName: 'Relu',
    inputsToSave: ['x'],
    gradFunc: (dy, [x]) => ({ x: () => backend.executeSingleOutput('ReluGrad', floats, [dy as Tensor, x]) }),
  });
}
