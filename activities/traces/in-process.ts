import { likeliest } from 'headrace/ml';
import type { StepCaller } from 'headrace/pipeline';
import { loadTensorFlow } from 'headrace/tensorflow';
import { classifyTraces } from './models/infer.ts';
import { MEMBER, type TracesModel } from './models/model.ts';
import { tidy } from './sources/tidy.ts';
import type { TracePoint } from './sources/trace.ts';

export async function predictor(
  { classes, members: refs }: TracesModel,
  { artifacts, settings }: StepCaller,
): Promise<(traces: TracePoint[][]) => Promise<unknown[]>> {
  const [{ tf }, members] = [
    await loadTensorFlow({ settings, progress() {} }),
    await Promise.all(refs.map((ref) => artifacts.load(MEMBER, ref))),
  ];
  return async (traces) => {
    const points = traces.map(
      (trace) =>
        tidy(
          trace.flatMap(([lon, lat, altitude, time]) => [lon, lat, altitude ?? Number.NaN, time]),
          false,
        ).points,
    );
    const all = await classifyTraces(tf, members, points);
    return Array.from(likeliest(all, classes.length), (label, trace) => ({
      class: classes[label] ?? 'NA',
      probabilities: Object.fromEntries(classes.map((name, at) => [name, all[trace * classes.length + at]])),
    }));
  };
}
