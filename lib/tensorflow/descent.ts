import { createOptimizerState, descend, type OptimizerState } from '../ml/optimizers.ts';
import { concat } from '../ml/statistics.ts';
import type { Optimizer, Tensor, TensorFlow, Variable } from './types.ts';

/** One of `OPTIMIZERS` with its arguments, or a function that makes a tfjs optimizer. */
export type OptimizerChoice = { name: string; args: Record<string, number> } | (() => Optimizer);

/** Applies gradients to variables, and can be saved and restored. */
export interface Descent {
  /** `gradients` is by variable name. `factor` scales the learning rate. */
  step(gradients: Record<string, Tensor>, factor: number): void;
  save(): Promise<unknown>;
  dispose(): void;
}

type SavedTensor = { name: string; values: Float32Array; shape: number[] };

export async function createDescent(
  tf: TensorFlow,
  variables: Variable[],
  choice: OptimizerChoice,
  saved?: unknown,
): Promise<Descent> {
  if (typeof choice === 'function') return ownDescent(tf, choice(), saved as SavedTensor[] | undefined);
  const weights = concat(
    Float32Array,
    variables.map((variable) => variable.dataSync() as Float32Array),
  );
  const gradient = new Float32Array(weights.length);
  const state = (saved as OptimizerState | undefined) ?? createOptimizerState(weights.length);
  return {
    step(gradients, factor) {
      let at = 0;
      for (const { name, size } of variables) {
        if (gradients[name]) gradient.set(gradients[name].dataSync(), at);
        at += size;
      }
      descend(choice, weights, gradient, state, factor);
      at = 0;
      for (const variable of variables) {
        variable.assign(tf.tensor(weights.slice(at, at + variable.size), variable.shape));
        at += variable.size;
      }
    },
    save: async () => state,
    dispose() {},
  };
}

async function ownDescent(tf: TensorFlow, optimizer: Optimizer, saved?: SavedTensor[]): Promise<Descent> {
  if (saved) {
    const restored = saved.map(({ name, values, shape }) => ({ name, tensor: tf.tensor(values, shape) }));
    await optimizer.setWeights(restored);
    tf.dispose(restored.map(({ tensor }) => tensor));
  }
  return {
    step: (gradients) => optimizer.applyGradients(gradients),
    async save() {
      const tensors = await optimizer.getWeights();
      const plain = tensors.map(({ name, tensor }) => ({
        name,
        values: Float32Array.from(tensor.dataSync()),
        shape: tensor.shape,
      }));
      // The count of steps comes as a new tensor; the others are the optimizer's own variables.
      tensors[0]?.tensor.dispose();
      return plain;
    },
    dispose() {
      optimizer.dispose();
      // tfjs's momentum optimizer forgets the constant that it inherits.
      tf.dispose(Object.values(optimizer).filter((value) => value instanceof tf.Tensor));
    },
  };
}
