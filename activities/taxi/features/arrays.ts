// Arithmetic on whole arrays. Each has a loop of its own, which runs several times as fast as a shared one with a callback.

import { newArray } from './workspace.ts';

/** The value at each index plus `shift`, or `outside` where there is none. */
export function pick(
  values: Float32Array | Float64Array,
  indexes: Int32Array,
  shift = 0,
  outside = Number.NaN,
): Float64Array {
  const picked = newArray(indexes.length);
  for (let at = 0; at < picked.length; at++) {
    const index = indexes[at] + shift;
    picked[at] = index >= 0 && index < values.length ? values[index] : outside;
  }
  return picked;
}

/** (a + `shift`) × b */
export function times(a: Float64Array, b: Float64Array, shift = 0): Float64Array {
  const products = newArray(a.length);
  for (let at = 0; at < a.length; at++) products[at] = (a[at] + shift) * b[at];
  return products;
}

/** (a + `smoothing`) ÷ (b + `smoothing`) */
export function ratio(a: Float64Array, b: Float64Array, smoothing = 0): Float64Array {
  const ratios = newArray(a.length);
  for (let at = 0; at < a.length; at++) ratios[at] = (a[at] + smoothing) / (b[at] + smoothing);
  return ratios;
}

/** The log of `ratio`, or zero where either side is unknown. */
export function logRatio(a: Float64Array, b: Float64Array, smoothing = 0): Float64Array {
  const logs = newArray(a.length);
  for (let at = 0; at < a.length; at++) logs[at] = Math.log((a[at] + smoothing) / (b[at] + smoothing)) || 0;
  return logs;
}

export function squareRoot(values: Float64Array): Float64Array {
  const roots = newArray(values.length);
  for (let at = 0; at < roots.length; at++) roots[at] = Math.sqrt(values[at]);
  return roots;
}

/** The values where `flags` is not zero, and NaN elsewhere. */
export function where(flags: Float64Array, values: Float64Array): Float64Array {
  const kept = newArray(values.length);
  for (let at = 0; at < kept.length; at++) kept[at] = flags[at] === 0 ? Number.NaN : values[at];
  return kept;
}

export function midway(a: Float64Array, b: Float64Array): Float64Array {
  const means = newArray(a.length);
  for (let at = 0; at < a.length; at++) means[at] = (a[at] + b[at]) / 2;
  return means;
}

export function shifted(hours: Int32Array, shift: number): Int32Array {
  const moved = new Int32Array(hours.length);
  for (let at = 0; at < hours.length; at++) moved[at] = hours[at] + shift;
  return moved;
}
