import { type FileRef, step } from 'headrace/pipeline';
import { writeModelPickle, writePcaPickle } from './formats/pickles.ts';
import { writeProto } from './formats/proto.ts';
import { type Coder, PCA, QUANTIZER } from './index/model.ts';

/** Writes the model in yahoo/lopq's formats, by role. */
export const exportModel = step(
  import.meta.url,
  async ({ coder, S }: { coder: Coder; S: number }, { artifacts }): Promise<Record<string, FileRef>> => {
    const quantizer = await artifacts.load(QUANTIZER, coder.quantizer);
    const save = async (name: string, bytes: Uint8Array): Promise<FileRef> => ({
      ...(await artifacts.saveBytes(bytes)),
      name,
    });
    return {
      ...(coder.pca && { pca: await save('model.pca.pkl', writePcaPickle(await artifacts.load(PCA, coder.pca))) }),
      modelPkl: await save('model.pkl', writeModelPickle(quantizer, S)),
      modelProto: await save('model.lopq', writeProto(quantizer, S)),
    };
  },
);
