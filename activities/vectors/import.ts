import { type FileRef, InputError, type Ref, step } from 'headrace/pipeline';
import { readModelPickle, readPcaPickle } from './formats/pickles.ts';
import { readProto } from './formats/proto.ts';
import { PCA, QUANTIZER } from './index/model.ts';
import type { PartialQuantizer, Pca } from './lopq/model.ts';

export interface Imported {
  model?: {
    quantizer: Ref<PartialQuantizer>;
    name: string;
    dimensions: number;
    V: number;
    M: number;
    S?: number;
    stepsDone: number;
  };
  pca?: { ref: Ref<Pca>; name: string; from: number; to: number };
}

interface ImportInput {
  /** The files of each flag. A model's list may include its PCA file. */
  proto: FileRef[];
  pickle: FileRef[];
  pca: FileRef[];
  dimensions?: number;
}

/** Reads a model and a PCA from yahoo/lopq's files. */
export const importModel = step({ pool: 'cpu' }, async (input: ImportInput, { artifacts }): Promise<Imported> => {
  const isPca = ({ name }: FileRef): boolean => name.endsWith('.pca.pkl');
  const given = [...input.proto, ...input.pickle];
  const [[file, second], [pcaFile]] = [given.filter((own) => !isPca(own)), [...input.pca, ...given.filter(isPca)]];
  if (second) throw new InputError(`Give one model, not both ${file.name} and ${second.name}.`);
  const imported: Imported = {};
  if (file) {
    const quantizer = (input.proto.includes(file) ? readProto : readModelPickle)(
      await artifacts.loadBytes(file),
      file.name,
    );
    const { centroids, frames, codebooks, M } = quantizer;
    const sizes = { dimensions: 2 * centroids[0].columns, V: centroids[0].rows, M, S: codebooks[0]?.rows };
    imported.model = {
      quantizer: await artifacts.save(QUANTIZER, quantizer),
      name: file.name,
      ...sizes,
      stepsDone: codebooks.length > 0 ? 3 : frames ? 2 : 1,
    };
  }
  if (pcaFile) {
    const pca = readPcaPickle(
      await artifacts.loadBytes(pcaFile),
      pcaFile.name,
      imported.model?.dimensions ?? input.dimensions,
    );
    imported.pca = {
      ref: await artifacts.save(PCA, pca),
      name: pcaFile.name,
      from: pca.axes.columns,
      to: pca.axes.rows,
    };
    if (imported.model && imported.model.dimensions !== pca.axes.rows)
      throw new InputError(
        `it gives ${pca.axes.rows} dimensions, and ${file.name} takes ${imported.model.dimensions}.`,
        { file: pcaFile.name },
      );
  }
  return imported;
});
