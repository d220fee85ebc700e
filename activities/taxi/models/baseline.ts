import { latestLike } from '../table/table.ts';

/** A district's count in the same hour last week, or the nearest thing to it that is known. */
export function predictBaseline(own: Float32Array, hours: Int32Array, horizon: number): Float64Array {
  const predicted = new Float64Array(hours.length);
  for (let at = 0; at < hours.length; at++) predicted[at] = latestLike(own, hours[at], horizon) ?? 0;
  return predicted;
}
