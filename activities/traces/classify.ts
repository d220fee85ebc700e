import { step } from '../../lib/steps/step.ts';
import type { Ref } from '../../lib/store/ref.ts';
import { loadTensorFlow } from '../../lib/tensorflow/load.ts';
import { classifyVectors } from './models/infer.ts';
import { MEMBER, meanOf, PROBABILITIES, type TracesModel } from './models/model.ts';
import { normalize } from './phrases/normalize.ts';
import { wordVectors } from './phrases/words.ts';
import { INDEX, type Partition, POINTS, pointsOf } from './sources/trace.ts';
import { TESTED, type Tested } from './split.ts';

export interface ClassifyInput {
  members: TracesModel['members'];
  partition: Partition;
  /** Default: all its traces. */
  only?: Ref<Tested>;
  requireGpu: boolean;
}

export interface Classified {
  probabilities: Ref<Float64Array>;
  device: string;
}

/** From a partition's points to its probabilities, in evaluation and in prediction alike. */
export const classify = step(import.meta, async (input: ClassifyInput, context): Promise<Classified> => {
  const { artifacts } = context;
  const { tf, device } = await loadTensorFlow(context, input.requireGpu);
  const members = await Promise.all(input.members.map((ref) => artifacts.load(MEMBER, ref)));
  const [index, points] = [
    await artifacts.load(INDEX, input.partition.index),
    await artifacts.load(POINTS, input.partition.points),
  ];
  const traces = input.only ? (await artifacts.load(TESTED, input.only)).traces : index.ids.keys();
  const vectors = Array.from(traces, (trace) => wordVectors(pointsOf(points, index, trace), members[0].metadata));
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
  return { probabilities: await artifacts.save(PROBABILITIES, meanOf(parts)), device };
});
