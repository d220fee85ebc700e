import { concat } from 'headrace/ml';
import { type FileRef, InputError, step, z } from 'headrace/pipeline';
import { describeNetwork, loadTensorFlow } from 'headrace/tensorflow';
import { checkOps, readSettings } from './config/file.ts';
import { preprocessing } from './config/schema.ts';
import { ARCHITECTURES } from './models/architectures.ts';
import { readConstants } from './models/graph-def.ts';
import { MEMBER, type Metadata, type TracesModel } from './models/model.ts';

const metadataSchema = z.object({
  ...preprocessing,
  desired_phrase_length: z.int().min(ARCHITECTURES.upstream.fewestWords),
  classes: z.array(z.string()).min(2),
  norm_params: z.object({ offset: z.array(z.number()), scale: z.array(z.number().positive()) }).nullish(),
});

/** Makes a model of trace-classifier's frozen graph and its metadata. Only the weights are read: no graph is run. */
export const importModel = step(
  { pool: 'gpu' },
  async ({ files }: { files: FileRef[] }, context): Promise<TracesModel> => {
    const [graph, sidecar] = [false, true].map((json) => files.find(({ name }) => /\.json$/i.test(name) === json));
    if (!graph || !sidecar || files.length > 2) {
      throw new InputError(
        '--frozen-model takes one .pb file. Put its NAME_metadata.json beside it, or give that to the flag too.',
      );
    }
    const { value } = await readSettings(sidecar, metadataSchema, context);
    checkOps(value, sidecar.name);
    const ops = value.desired_ops.flat().length;
    if (value.normalize && [value.norm_params?.offset, value.norm_params?.scale].some((list) => list?.length !== ops))
      throw new InputError(`norm_params needs an offset and a scale for each of the ${ops} ops.`, {
        file: sidecar.name,
      });
    const metadata: Metadata = {
      ...value,
      ndims: 1,
      input_shape: [value.desired_phrase_length, ops],
      save_weights_only: true,
    };

    const constants = readConstants(await context.artifacts.loadBytes(graph), graph.name);
    const { tf } = await loadTensorFlow(context);
    const model = ARCHITECTURES.upstream.build(tf, { inputShape: metadata.input_shape, classes: value.classes.length });
    try {
      // Keras numbers layers through a process, so a later fold's are conv1d_3 and conv1d_4. Shapes tell them apart.
      const weights = model.layers.flatMap(({ name, weights: [kernel] }) => {
        if (!kernel) return [];
        const found = [...constants].find(
          ([key, { shape }]) => key.endsWith('/kernel') && String(shape) === String(kernel.shape),
        );
        const bias = found && constants.get(found[0].replace(/kernel$/, 'bias'));
        if (found && bias && bias.values.length === kernel.shape.at(-1)) return [found[1].values, bias.values];
        throw new InputError(
          `it has no weights of shape [${kernel.shape}] for ${name}. Only the stock architecture loads, with its own metadata.`,
          { file: graph.name },
        );
      });
      const network = describeNetwork(model, concat(Float32Array, weights));
      return {
        formatVersion: 1,
        classes: value.classes,
        members: [await context.artifacts.save(MEMBER, { metadata, network })],
      };
    } finally {
      model.dispose();
    }
  },
);
