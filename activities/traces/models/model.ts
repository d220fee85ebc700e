import { defineFormat, type Ref } from 'headrace/pipeline';
import type { Network } from 'headrace/tensorflow';
import type { Scaling } from '../phrases/normalize.ts';
import type { Wording } from '../phrases/words.ts';

/** trace-classifier's metadata file: all that turns a trace into a network's input. */
export interface Metadata extends Wording, Scaling {
  desired_phrase_length: number;
  ndims: 1 | 2;
  classes: string[];
  input_shape: number[];
  save_weights_only: boolean;
  /** Whether a phrase counts by its words in the trace's mean. trace-classifier counts each alike. */
  weigh_phrases?: boolean;
}

/** One fold's network, with the scaling that was fitted for it. */
export interface Member {
  metadata: Metadata;
  network: Network;
}

export const MEMBER = defineFormat<Member>('traces-member', 1);
export const DIGESTS = defineFormat<string[]>('traces-digests', 1);
/** traces × classes. A trace that is too short for a word has zeros. */
export const PROBABILITIES = defineFormat<Float64Array>('traces-probabilities', 1);

/** What the registry keeps. Its prediction is the mean of its members'. */
export interface TracesModel {
  formatVersion: 1;
  classes: string[];
  members: Ref<Member>[];
  /** The digests of the traces that the model was trained and selected on. */
  trainedOn?: Ref<string[]>;
}

export function meanOf(parts: Float64Array[]): Float64Array {
  return parts[0].map((_, at) => parts.reduce((total, part) => total + part[at], 0) / parts.length);
}
