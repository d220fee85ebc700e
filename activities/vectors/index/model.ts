import type { Matrix } from 'headrace/ml';
import { defineFormat, type Ref } from 'headrace/pipeline';
import type { Labels, Lists } from '../lists/model.ts';
import type { Codes, PartialQuantizer, Pca } from '../lopq/model.ts';
import type { Partition } from '../sources/collector.ts';

export const QUANTIZER = defineFormat<PartialQuantizer>('vectors-quantizer', 1);
export const PCA = defineFormat<Pca>('vectors-pca', 1);
export const CODES = defineFormat<Codes>('vectors-codes', 1);

export type Metric = 'l2' | 'cosine';

export interface Engine {
  name: 'wasm' | 'tensorflow';
  requireGpu: boolean;
}

/** All that turns a user's vector into a code. */
export interface Coder {
  metric: Metric;
  /** The dimension of the user's vectors, before any PCA. */
  dimension: number;
  pca?: Ref<Pca>;
  quantizer: Ref<PartialQuantizer>;
}

/** A partition of the index. Its vectors are kept for exact distances. */
export interface Shard extends Partition {
  codes: Ref<Codes>;
  /** Where the model has `lists`. */
  labels?: Ref<Labels>;
}

/** What the registry keeps. Rows are numbered through the shards. */
export interface VectorsModel {
  formatVersion: 1;
  coder: Coder;
  shards: Shard[];
  /** The number of candidates that a search looked at in the test. */
  quota: number;
  /** The recall of a search that gives no settings. Without it, such a search goes by `quota`. */
  recall?: number;
  /** An index from an earlier release has none. Nor has one that has changed much since they were calibrated. */
  lists?: Lists;
  /** Some of the user's own queries, which the lists are calibrated for too. */
  queries?: Ref<Matrix>;
  /** The number that the next vector without an id gets. Where it is set, every row's id is stored. Default: the rows. */
  nextNumber?: number;
}
