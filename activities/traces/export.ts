import { type Ref, step } from 'headrace/pipeline';
import { EVENTS_FILE, layersFiles } from 'headrace/tensorflow';
import type { Configured } from './configure.ts';
import { MEMBER } from './models/model.ts';
import type { Selected } from './select.ts';
import type { TrainedFold } from './train.ts';

interface ExportInput extends Pick<Selected, 'kept'>, Pick<Configured, 'folders'> {
  folds: TrainedFold[];
}

/** Adds every fold's TensorBoard log to the result, and the weights and metadata of the folds that were kept. */
export const exportModel = step(
  { pool: 'io' },
  async ({ folds, kept, folders }: ExportInput, { artifacts, addFile }) => {
    const add = (name: string, ref: Ref): void => addFile(name, { ...ref, name });
    for (const [at, { logs }] of folds.entries()) add(`${folders.logs}/fold-${at + 1}/${EVENTS_FILE}`, logs);
    for (const number of kept) {
      const { metadata, network } = await artifacts.load(MEMBER, folds[number - 1].member);
      const contents = { ...layersFiles(network), 'model_metadata.json': JSON.stringify(metadata) };
      for (const [name, content] of Object.entries(contents))
        add(`${folders.model}/fold-${number}/${name}`, await artifacts.saveBytes(content));
    }
  },
);
