import { type Ref, step } from 'headrace/pipeline';
import { loadTensorFlow } from 'headrace/tensorflow';
import { classifyTraces } from './models/infer.ts';
import { MEMBER, PROBABILITIES, type TracesModel } from './models/model.ts';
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
export const classify = step(import.meta.url, async (input: ClassifyInput, context): Promise<Classified> => {
  const { artifacts } = context;
  const { tf, device } = await loadTensorFlow(context, input.requireGpu);
  const members = await Promise.all(input.members.map((ref) => artifacts.load(MEMBER, ref)));
  const [index, points] = [
    await artifacts.load(INDEX, input.partition.index),
    await artifacts.load(POINTS, input.partition.points),
  ];
  const traces = input.only ? (await artifacts.load(TESTED, input.only)).traces : index.ids.keys();
  const probabilities = await classifyTraces(
    tf,
    members,
    Array.from(traces, (trace) => pointsOf(points, index, trace)),
  );
  return { probabilities: await artifacts.save(PROBABILITIES, probabilities), device };
});
