import { step } from 'headrace/pipeline';
import { writeModelPickle, writePcaPickle } from './formats/pickles.ts';
import { writeProto } from './formats/proto.ts';
import { type Coder, PCA, QUANTIZER } from './index/model.ts';

/** Adds the model to the result, in yahoo/lopq's formats. */
export const exportModel = step(
  { pool: 'cpu' },
  async ({ coder, S }: { coder: Coder; S: number }, { artifacts, addFile }) => {
    const quantizer = await artifacts.load(QUANTIZER, coder.quantizer);
    const add = async (role: string, name: string, bytes: Uint8Array): Promise<void> =>
      addFile(role, { ...(await artifacts.saveBytes(bytes)), name });
    if (coder.pca) await add('pca', 'model.pca.pkl', writePcaPickle(await artifacts.load(PCA, coder.pca)));
    await add('modelPkl', 'model.pkl', writeModelPickle(quantizer, S));
    await add('modelProto', 'model.lopq', writeProto(quantizer, S));
  },
);
