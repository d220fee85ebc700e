import { readdir } from 'node:fs/promises';
import { join } from 'node:path';
import type { StepContext } from '../context/context.ts';
import type { Ref } from '../store/ref.ts';
import type { EpochLog } from './trainer.ts';
import type { TensorFlow } from './types.ts';

/** TensorBoard reads the files whose names hold "tfevents". */
export const EVENTS_FILE = 'events.out.tfevents.headrace';

/** Stores a training's curves as a TensorBoard log. It holds the time of day, so it is no part of a model. */
export async function saveTensorBoard(
  tf: TensorFlow,
  history: EpochLog[],
  { artifacts, scratch }: StepContext,
): Promise<Ref> {
  const folder = join(scratch, 'tensorboard');
  tf.tidy(() => {
    const writer = tf.node.summaryFileWriter(folder);
    for (const [epoch, log] of history.entries()) {
      for (const [name, value] of Object.entries(log)) writer.scalar(name, value, epoch + 1);
    }
    writer.flush();
  });
  return artifacts.saveFile(join(folder, (await readdir(folder))[0]));
}

/** Adds a training's curves to the run's files, as `tensorboard/NAME/`. */
export async function addTensorBoard(
  tf: TensorFlow,
  { name, history }: { name: string; history: EpochLog[] },
  context: StepContext,
): Promise<void> {
  const path = `tensorboard/${name.replace(/[^\w-]+/g, '-')}/${EVENTS_FILE}`;
  context.addFile(path, { ...(await saveTensorBoard(tf, history, context)), name: path });
}
