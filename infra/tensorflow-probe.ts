// The process in which `doctor` tries TensorFlow, which prints logs of its own, and may crash as it loads.
import type { Settings } from '../lib/config/schema.ts';
import { messageOf } from '../lib/errors.ts';
import { loadTensorFlow } from '../lib/tensorflow/load.ts';

export type Probe = { product: number; device: string } | { error: string };

async function probe(settings: Settings): Promise<Probe> {
  const { tf, device } = await loadTensorFlow({ settings, progress() {} }, false, { mayInstall: false });
  return { product: tf.tidy(() => tf.matMul([[2]], [[3]]).dataSync())[0], device };
}

process.once('message', async (settings: Settings) => {
  const found = await probe(settings).catch((error: unknown) => ({ error: messageOf(error) }));
  process.send?.(found, () => process.exit());
});
