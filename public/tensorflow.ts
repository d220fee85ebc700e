// `headrace/tensorflow`: the loaded `tf`, and the trainer.
export { prepareTensorFlow } from '../lib/steps/prepare-tensorflow.ts';
export { tensorAlgebra } from '../lib/tensorflow/algebra.ts';
export { fitNetwork, loadNetwork, type NetworkExamples, type NetworkOptions } from '../lib/tensorflow/fit.ts';
export { chain } from '../lib/tensorflow/layers.ts';
export { loadTensorFlow } from '../lib/tensorflow/load.ts';
export {
  describeNetwork,
  layersFiles,
  type Network,
  predictRows,
  type Rows,
  withModel,
} from '../lib/tensorflow/network.ts';
export { addTensorBoard, EVENTS_FILE, saveTensorBoard } from '../lib/tensorflow/tensorboard.ts';
export {
  type Batch,
  type EpochLog,
  type Monitor,
  type Trained,
  type Training,
  trainNetwork,
} from '../lib/tensorflow/trainer.ts';
export type { LayersModel, Optimizer, Tensor, TensorFlow } from '../lib/tensorflow/types.ts';
