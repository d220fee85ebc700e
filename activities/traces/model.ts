import { likeliest } from 'headrace/ml';
import { defineModel, z } from 'headrace/pipeline';
import { loadTensorFlow } from 'headrace/tensorflow';
import { classifyTraces } from './models/infer.ts';
import { MEMBER, type TracesModel } from './models/model.ts';
import { tidy } from './sources/tidy.ts';
import type { TracePoint } from './sources/trace.ts';

/** A trace's class, which is `NA` where it has too few timed points. */
interface TraceClass {
  class: string;
  probabilities: Record<string, number>;
}

const POINT_SCHEMA = z
  .tuple([z.number().min(-180).max(180), z.number().min(-90).max(90), z.number().nullable(), z.number()])
  .describe('Longitude, latitude, altitude in metres, and the time in Unix milliseconds');

export default defineModel<TracesModel, TracePoint[], TraceClass>({
  // Only the shape is checked. As in a file, a point that cannot be used is dropped.
  input: z.custom<TracePoint[]>(
    (trace) => Array.isArray(trace) && trace.every(Array.isArray),
    'expected a trace: an array of [longitude, latitude, altitude, time]',
  ),
  async load({ classes, members: refs }, context) {
    const { tf } = await loadTensorFlow(context);
    const members = await Promise.all(refs.map((ref) => context.artifacts.load(MEMBER, ref)));
    return async (traces) => {
      const probabilities = await classifyTraces(tf, members, traces.map(tidyPoints));
      return Array.from(likeliest(probabilities, classes.length), (label, trace) => ({
        class: classes[label] ?? 'NA',
        probabilities: Object.fromEntries(
          classes.map((name, at) => [name, probabilities[trace * classes.length + at]]),
        ),
      }));
    };
  },
  describeInput: () => ({
    schema: z.array(POINT_SCHEMA).describe('A trace, as its points'),
    // A minute's walk to the north-east.
    example: Array.from({ length: 13 }, (_, at) => [
      (134_050 + at) / 1e4,
      (525_200 + at / 2) / 1e4,
      null,
      1.7e12 + 5000 * at,
    ]),
  }),
});

function tidyPoints(trace: TracePoint[]): Float64Array {
  const values = trace.flatMap(([lon, lat, altitude, time]) => [lon, lat, altitude ?? Number.NaN, time]);
  return tidy(values, false).points;
}
