import { installTensorFlow } from '../../dist/lib/tensorflow/install.js';

/** TensorFlow takes a minute or two to set up, once, which should not count against the first test that needs it. */
export async function setup() {
  await installTensorFlow(true, console.log);
}
