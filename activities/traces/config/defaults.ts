import type { z } from 'headrace/pipeline';
import type { configSchema } from './schema.ts';

/** What a run without `--config` uses. It was chosen by cross-validation among GeoLife's training users. */
export const DEFAULT_CONFIG: z.input<typeof configSchema> = {
  PREPROCESS: {
    word_size: [4, 1, 1],
    desired_ops: [
      ['log_s', 0, 1],
      ['log_s', 0, 3],
      ['log_t', 0, 1],
      ['log_acceleration', 0, 2],
      ['log_jerk', 0, 3],
      ['turning', 0, 2],
    ],
    normalize: 'z-score',
    clip_rng: [-5, 5],
    desired_phrase_length: 400,
    weigh_phrases: true,
  },
  TRAIN: {
    architecture: 'pooled',
    epochs: 36,
    metrics: 'accuracy',
    optimizer: 'adam',
    optimizer_args: { lr: 0.003, weight_decay: 0.5 },
    schedule: 'cosine',
    k_fold_cv: 4,
    BATCH_GENERATOR: { batch_size: 64, phrases_per_trace: 2, augment: { shift: true, crop: 0.3 } },
    MODEL_CHECKPOINT: { monitor: 'val_accuracy' },
    EARLY_STOPPING: { monitor: 'val_accuracy', patience: 20 },
  },
  VALIDATE: { BATCH_GENERATOR: { batch_size: 128 } },
};
