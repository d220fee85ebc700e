import { defineFormat, type Ref } from 'headrace/pipeline';
import type { Reading } from 'headrace/read';
import type { Fields } from '../params.ts';

/** A point is longitude, latitude, altitude and Unix milliseconds. NaN is a value that is not known. */
export const POINT = 4;

export type TracePoint = [lon: number, lat: number, altitude: number | null, unixMilliseconds: number];

/** A trace as a reader finds it. */
export interface FoundTrace {
  id: string;
  label?: string;
  group?: string;
  /** The input's other columns or fields, which predictions repeat. */
  others?: Record<string, string>;
  /** points × `POINT` */
  points: ArrayLike<number>;
}

/** Where readers put what they find. */
export interface Sink {
  fields: Fields;
  /** Whether the traces are to be learnt from or tested on. */
  labelled: boolean;
  /** For the files' warnings, and for which flags took effect. */
  reading: Reading;
  add(trace: FoundTrace): Promise<void>;
  /** Counts a trace that is left out. */
  drop(reason: string): void;
  /** Counts something that was put right, or that users should know of. */
  note(what: string, times?: number): void;
}

/** What is known of each trace of a partition, without its points. An unknown label or group is empty. */
export interface Index {
  ids: string[];
  labels: string[];
  groups: string[];
  files: string[];
  others: Record<string, string>[];
  /** Of its points, to recognise a trace that comes twice. */
  digests: string[];
  /** Where each trace's points start, and where the last one's end. */
  starts: Int32Array;
}

export interface Partition {
  index: Ref<Index>;
  /** points × `POINT` */
  points: Ref<Float64Array>;
}

export const INDEX = defineFormat<Index>('traces-index', 2, {
  1: (index: Index) => ({ ...index, files: index.ids.map(() => ''), others: index.ids.map(() => ({})) }),
});
export const POINTS = defineFormat<Float64Array>('traces-points', 1);

export function pointsOf(points: Float64Array, { starts }: Index, trace: number): Float64Array {
  return points.subarray(starts[trace] * POINT, starts[trace + 1] * POINT);
}
