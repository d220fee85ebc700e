// trace-classifier's config file. A key that a file leaves out has the value of that project's sample config.
import { z } from 'headrace/pipeline';
import { NORMALIZERS } from '../phrases/normalizers.ts';
import { OPS, type Op } from '../phrases/words.ts';

const count = z.int().min(1);
const args = z.record(z.string(), z.number()).default({});

const op = z.tuple([z.string(), z.int().min(0), z.int().min(0)]).check((context) => {
  const [name, from, to] = context.value;
  const plain = name.replace(/^log_/, '');
  const apart = Object.hasOwn(OPS, plain) ? OPS[plain].apart : undefined;
  const problem =
    apart === undefined
      ? `there is no op "${name}". There are ${Object.keys(OPS).join(', ')}, each also with log_ before it`
      : apart > 0 && to - from < apart && `${name} needs its second point to be at least ${apart} after its first`;
  if (problem) context.issues.push({ code: 'custom', message: problem, input: context.value });
});

/** Metadata files hold these keys too. */
export const preprocessing = {
  word_size: z.tuple([count.max(1000), count, count]).default([2, 1, 1]),
  desired_ops: z
    .preprocess(
      // A flat list of ops is a group for each.
      (groups) =>
        Array.isArray(groups) ? groups.map((group) => (typeof group?.[0] === 'string' ? [group] : group)) : groups,
      z.array(z.array(op).min(1)).min(1),
    )
    .default([[['d', 0, 1]], [['s', 0, 1]]] as Op[][]),
  normalize: z
    .union([z.enum(NORMALIZERS), z.literal(false), z.null()], `expected false or one of ${NORMALIZERS.join(', ')}`)
    .default('mean-mad')
    .transform((method) => (method && method !== 'none' ? method : (false as const))),
  clip_rng: z
    .tuple([z.number(), z.number()])
    .refine(([low, high]) => low < high, 'expected [low, high]')
    .nullish(),
  ndigits: z.int().min(-10).max(15).nullish(),
  desired_phrase_length: count.max(100_000).default(15),
};

const monitor = { monitor: z.string().optional(), mode: z.enum(['min', 'max', 'auto']).default('auto') };
const weight = z.number().min(0);

export const configSchema = z.object({
  PREPROCESS: z.object({ ...preprocessing, weigh_phrases: z.boolean().default(false) }).prefault({}),
  INPUT: z
    .object({ ndims: z.literal([1, 2]).optional(), classes: z.array(z.string().min(1)).default([]) })
    .prefault({}),
  TRAIN: z
    .object({
      architecture: z.string().optional(),
      epochs: count.default(50),
      loss: z.string().default('sparse_categorical_crossentropy'),
      loss_args: args,
      metrics: z.union([z.string(), z.array(z.string())]).default('sparse_categorical_accuracy'),
      optimizer: z.string().default('Adagrad'),
      optimizer_args: args,
      schedule: z.enum(['constant', 'cosine']).default('constant'),
      k_fold_cv: z.int().min(2).max(20).default(3),
      BATCH_GENERATOR: z
        .object({
          batch_size: count.default(16),
          shuffle: z.boolean().default(true),
          phrases_per_trace: count.optional(),
          augment: z
            .object({ shift: z.boolean().default(false), crop: weight.max(1).default(0), noise: weight.default(0) })
            .prefault({}),
        })
        .prefault({}),
      FIT: z
        .object({
          steps_per_epoch: count.nullish(),
          validation_steps: count.nullish(),
          class_weight: z.union([z.array(weight), z.record(z.string(), weight), z.literal('balanced')]).nullish(),
        })
        .prefault({}),
      EARLY_STOPPING: z
        .object({ ...monitor, min_delta: z.number().default(0), patience: z.int().min(0).default(10) })
        .prefault({}),
      MODEL_CHECKPOINT: z.object({ ...monitor, save_weights_only: z.boolean().default(true) }).prefault({}),
    })
    .prefault({}),
  VALIDATE: z
    .object({
      BATCH_GENERATOR: z.object({ batch_size: count.default(16), shuffle: z.boolean().optional() }).prefault({}),
    })
    .prefault({}),
  SAVE: z
    .object({ saved_logs_dir: z.string().default('tensorboard'), saved_model_dir: z.string().default('model') })
    .prefault({}),
});

export type TraceConfig = z.output<typeof configSchema>;
