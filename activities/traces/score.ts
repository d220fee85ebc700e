import { type Ref, step } from 'headrace/pipeline';
import { loadTensorFlow } from 'headrace/tensorflow';
import { classifyTraces } from './models/infer.ts';
import { MEMBER, PROBABILITIES, type TracesModel } from './models/model.ts';
import { INDEX, type Partition, POINTS, pointsOf } from './sources/trace.ts';
import { TESTED, type Tested } from './split.ts';

export interface ScoreInput {
  members: TracesModel['members'];
  partition: Partition;
  /** The traces to classify. Default: all of the partition's. */
  only?: Ref<Tested>;
  requireGpu: boolean;
}

export interface Classified {
  probabilities: Ref<Float64Array>;
}

/** Gives the class probabilities of a partition's traces, in evaluation and in prediction alike. */
export const score = step({ pool: 'gpu' }, async (input: ScoreInput, context): Promise<Classified> => {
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
  context.noteDevice(device);
  return { probabilities: await artifacts.save(PROBABILITIES, probabilities) };
});
