import { step } from '../pipeline/step.ts';
import { hasTensorFlow, loadTensorFlow } from '../tensorflow/load.ts';

export interface Preparation {
  /** Whether to set TensorFlow up where there is none, which takes a minute or two. */
  mayInstall: boolean;
}

/**
 * Loads TensorFlow before a run counts on it. It answers false where there is none, and it may not install one. It is
 * never cached, since a copy that loaded once, or on another worker, may not load here.
 */
export const prepareTensorFlow = step(
  { pool: 'gpu', cache: false },
  async (input: Preparation, context): Promise<boolean> => {
    if (!input.mayInstall && !hasTensorFlow(context.settings.folder)) return false;
    await loadTensorFlow(context, false, input);
    return true;
  },
);
