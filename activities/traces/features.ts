import { concat } from 'headrace/ml';
import { defineFormat, type Ref, step } from 'headrace/pipeline';
import { type Wording, wordVectors } from './phrases/words.ts';
import { INDEX, type Partition, POINTS, pointsOf } from './sources/trace.ts';

/** A partition's word vectors, not yet normalised: that depends on the fold. */
export interface Words {
  /** words × ops */
  vectors: Float32Array;
  /** Where each trace's values start, and where the last one's end. */
  starts: Int32Array;
}

export const WORDS = defineFormat<Words>('traces-words', 1);

/** Turns one partition's points into word vectors. */
export const features = step(
  { pool: 'cpu' },
  async ({ partition, wording }: { partition: Partition; wording: Wording }, { artifacts }): Promise<Ref<Words>> => {
    const [index, points] = [
      await artifacts.load(INDEX, partition.index),
      await artifacts.load(POINTS, partition.points),
    ];
    const traces = index.ids.map((_, trace) => new Float32Array(wordVectors(pointsOf(points, index, trace), wording)));
    const starts = new Int32Array(traces.length + 1);
    for (const [trace, { length }] of traces.entries()) starts[trace + 1] = starts[trace] + length;
    return artifacts.save(WORDS, { vectors: concat(Float32Array, traces), starts });
  },
);
