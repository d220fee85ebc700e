import { predictRows, type TensorFlow, withModel } from 'headrace/tensorflow';
import { normalize } from '../phrases/normalize.ts';
import { cutPhrases, fillPhrases } from '../phrases/phrases.ts';
import { wordVectors } from '../phrases/words.ts';
import { type Member, meanOf } from './model.ts';

const BATCH = 128;

/** traces × classes: the mean over each trace's phrases. `vectors` holds each trace's normalised words × ops. */
export function classifyVectors(
  tf: TensorFlow,
  { metadata, network }: Member,
  vectors: Float32Array[],
): Promise<Float64Array> {
  const [length, ops] = metadata.input_shape;
  const classes = metadata.classes.length;
  const phrases = vectors.flatMap((own, trace) => cutPhrases(trace, own.length / ops, length));
  return withModel(tf, network, (model) => {
    const [sums, totals] = [new Float64Array(vectors.length * classes), new Float64Array(vectors.length)];
    for (let from = 0; from < phrases.length; from += BATCH) {
      const batch = phrases.slice(from, from + BATCH);
      const values = fillPhrases(batch, vectors, length, ops);
      const outputs = predictRows(tf, model, [{ values, shape: [batch.length, ...metadata.input_shape] }]);
      for (const [at, output] of outputs.entries()) {
        const { trace, words } = batch[Math.floor(at / classes)];
        const share = output * (metadata.weigh_phrases ? words : 1);
        sums[trace * classes + (at % classes)] += share;
        totals[trace] += share;
      }
    }
    return sums.map((total, at) => total / (totals[Math.floor(at / classes)] || 1));
  });
}

/** traces × classes, from each trace's points: the mean over a model's members. */
export async function classifyTraces(tf: TensorFlow, members: Member[], traces: Float64Array[]): Promise<Float64Array> {
  const vectors = traces.map((points) => wordVectors(points, members[0].metadata));
  const parts: Float64Array[] = [];
  for (const member of members) {
    const { metadata } = member;
    parts.push(
      await classifyVectors(
        tf,
        member,
        vectors.map((own) => normalize(own, metadata.input_shape[1], metadata)),
      ),
    );
  }
  return meanOf(parts);
}
