import { likeliest, mean, sum } from 'headrace/ml';
import { defineFormat, type Ref, step } from 'headrace/pipeline';
import { loadTensorFlow, saveTensorBoard, type Trained, trainNetwork } from 'headrace/tensorflow';
import type { Recipe } from './config/recipe.ts';
import { WORDS, type Words } from './features.ts';
import type { Examples } from './models/batches.ts';
import { classifyVectors } from './models/infer.ts';
import { MEMBER, type Member, type Metadata } from './models/model.ts';
import { planTraining } from './models/training.ts';
import { fitScale, normalize } from './phrases/normalize.ts';
import { HELD_OUT, PLAN, type Plan } from './split.ts';

export interface TrainInput {
  fold: number;
  /** The word vectors of each training partition. */
  words: Ref<Words>[];
  plan: Ref<Plan>;
  classes: string[];
  recipe: Recipe;
  /** A digest of the user's own functions, where the recipe names any. */
  functions?: string;
  requireGpu: boolean;
  seed: number;
}

/** How a fold's training went. */
export interface Progress extends Omit<Trained, 'network'> {
  /** The share of the fold's validation traces that it classifies rightly. */
  accuracy: number;
  heldOut: { labels: number[]; probabilities: Float64Array };
}

export interface TrainedFold {
  member: Ref<Member>;
  progress: Ref<Progress>;
  logs: Ref;
  device: string;
}

export const PROGRESS = defineFormat<Progress>('traces-fold', 1);

/** Trains a network on all folds but one, and validates it on that one. */
export const train = step({ pool: 'gpu' }, async (input: TrainInput, context): Promise<TrainedFold> => {
  const { fold, recipe, classes } = input;
  const { artifacts } = context;
  const { tf, device } = await loadTensorFlow(context, input.requireGpu);
  context.noteDevice(device);
  const [training, validation, heldOut] = [0, 1, 2].map((): Examples => ({ vectors: [], labels: [] }));
  for (const [partition, { roles, labels }] of (await artifacts.load(PLAN, input.plan)).entries()) {
    const { vectors, starts } = await artifacts.load(WORDS, input.words[partition]);
    for (const [trace, role] of roles.entries()) {
      const examples = role === HELD_OUT ? heldOut : role === fold ? validation : role >= 0 && training;
      if (!examples) continue;
      examples.vectors.push(vectors.subarray(starts[trace], starts[trace + 1]));
      examples.labels.push(labels[trace]);
    }
  }

  const metadata = describeInput(recipe, classes, training.vectors);
  for (const examples of [training, validation, heldOut])
    examples.vectors = examples.vectors.map((vectors) => normalize(vectors, metadata.input_shape[1], metadata));
  const seed = (input.seed + 7919 * fold) >>> 0;
  const planned = await planTraining(tf, { recipe, metadata, training, validation, seed }, context.settings);
  const { network, ...trained } = await trainNetwork(tf, planned, context);

  const member = { metadata, network };
  const predicted = likeliest(await classifyVectors(tf, member, validation.vectors), classes.length);
  return {
    member: await artifacts.save(MEMBER, member),
    progress: await artifacts.save(PROGRESS, {
      ...trained,
      accuracy: mean(validation.labels.map((label, trace) => Number(label === predicted[trace]))),
      heldOut: { labels: heldOut.labels, probabilities: await classifyVectors(tf, member, heldOut.vectors) },
    }),
    logs: await saveTensorBoard(tf, trained.history, context),
    device,
  };
});

/** The scaling is fitted on the training traces alone. */
function describeInput(
  { preprocess, ndims, saveWeightsOnly }: Recipe,
  classes: string[],
  traces: Float32Array[],
): Metadata {
  const { desired_ops: groups, normalize: method, desired_phrase_length: length } = preprocess;
  const ops = groups.flat().length;
  const words = sum(traces.map((vectors) => vectors.length / ops));
  const [offset, scale]: number[][] = [[], []];
  for (const group of method ? groups : []) {
    const [pooled, first] = [new Float64Array(words * group.length), offset.length];
    let filled = 0;
    for (const vectors of traces) {
      for (let at = first; at < vectors.length; at += ops)
        for (let op = 0; op < group.length; op++) pooled[filled++] = vectors[at + op];
    }
    const [centre, spread] = fitScale(pooled, method || 'mean-mad');
    offset.push(...group.map(() => centre));
    scale.push(...group.map(() => spread));
  }
  return {
    ...preprocess,
    ndims,
    classes,
    input_shape: ndims === 2 ? [length, ops, 1] : [length, ops],
    norm_params: method ? { offset, scale } : null,
    save_weights_only: saveWeightsOnly,
  };
}
