// How a version of a model from `defineModel` is stored. This file also runs in the workflow sandbox.

import type { Dataset, DatasetColumn, Row } from '../read/dataset.ts';
import { defineFormat } from '../store/format.ts';
import type { Ref } from '../store/ref.ts';
import type { Prediction } from './measures.ts';

/** A fitted model in the store, as `model.save` gives it. */
export interface Saved<Stored = unknown> {
  value: Ref<Stored>;
  /** The artifacts that it points to, which `gc` must keep. */
  needs: Ref[];
}

/** The numbers of a dataset's rows, counted from 0. */
export interface RowSplit {
  train: Int32Array;
  test: Int32Array;
}

export const ROW_SPLIT = defineFormat<RowSplit>('row-split', 1);

/** A few rows with the answers that a version gave when it was published, and the categories that it knows. */
export interface Specimen {
  rows: Row[];
  answers: Prediction[];
  /** By column. One with very many categories is left out. */
  categories: Map<string, Set<string>>;
}

export const SPECIMEN = defineFormat<Specimen>('row-specimen', 1);

/** What the registry holds for a model from `defineModel`. */
export interface RowModelVersion<Stored = unknown> {
  format: 'row-model';
  formatVersion: 1;
  fitted: Saved<Stored>;
  baseline: Saved<Stored>;
  inputs: DatasetColumn[];
  target: DatasetColumn;
  /** The rows that it was trained and tested on, by which the gate finds rows that it has not seen. */
  dataset: Ref<Dataset>;
  split: Ref<RowSplit>;
  specimen: Ref<Specimen>;
}

export function isRowModelVersion(model: unknown): model is RowModelVersion {
  return (model as Partial<RowModelVersion> | null)?.format === 'row-model';
}
